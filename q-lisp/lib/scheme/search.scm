;; %member-by %assoc-by
;;
;; What member and assoc do when they are given a comparison.

(define (%member-by item items same?)
  (let loop ((rest items))
    (cond ((pair? rest) (if (same? item (car rest)) rest (loop (cdr rest))))
          ((null? rest) #f)
          (else (%not-a-list items)))))

(define (%assoc-by key entries same?)
  (let loop ((rest entries))
    (cond ((pair? rest) (if (same? key (caar rest)) (car rest) (loop (cdr rest))))
          ((null? rest) #f)
          (else (%not-a-list entries)))))
