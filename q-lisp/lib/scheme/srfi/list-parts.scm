;; xcons list-tabulate iota circular-list not-pair? null-list? list= first second third fourth fifth
;; sixth seventh eighth ninth tenth car+cdr take drop take-right drop-right take! drop-right!
;; split-at split-at! last last-pair append! concatenate concatenate! reverse! append-reverse
;; append-reverse! zip unzip1 unzip2 unzip3 unzip4 unzip5 alist-cons alist-copy
;;
;; SRFI 1: making lists, and taking them apart by position.

(define (xcons tail head) (cons head tail))

(define (list-tabulate count f)
  (do ((i (- (%count count) 1) (- i 1))
       (results '() (cons (f i) results)))
      ((< i 0) results)))

(define iota
  (case-lambda
    ((count) (iota count 0 1))
    ((count start) (iota count start 1))
    ((count start step)
     (do ((i (- (%count count) 1) (- i 1))
          (results '() (cons (if (= i 0) start (+ start (* i step))) results)))
         ((< i 0) results)))))

(define (circular-list item . others)
  (let ((ring (cons item others)))
    (set-cdr! (last-pair ring) ring)
    ring))

(define (not-pair? value) (not (pair? value)))

(define (null-list? items)
  (cond ((pair? items) #f)
        ((null? items) #t)
        (else (%not-a-list items))))

(define (list= same? . lists)
  (define (alike? a b)
    (cond ((null? a) (null? b))
          ((null? b) #f)
          (else (and (same? (car a) (car b)) (alike? (cdr a) (cdr b))))))
  (or (null? lists)
      (let loop ((a (car lists)) (rest (cdr lists)))
        (or (null? rest)
            (and (or (eq? a (car rest)) (alike? a (car rest)))
                 (loop (car rest) (cdr rest)))))))

(define (first items) (car items))
(define (second items) (list-ref items 1))
(define (third items) (list-ref items 2))
(define (fourth items) (list-ref items 3))
(define (fifth items) (list-ref items 4))
(define (sixth items) (list-ref items 5))
(define (seventh items) (list-ref items 6))
(define (eighth items) (list-ref items 7))
(define (ninth items) (list-ref items 8))
(define (tenth items) (list-ref items 9))

(define (car+cdr pair) (values (car pair) (cdr pair)))

(define (drop items count) (list-tail items count))

(define (take items count)
  (list-tail items count)
  (do ((rest items (cdr rest))
       (i 0 (+ i 1))
       (results '() (cons (car rest) results)))
      ((= i count) (reverse! results))))

(define (take-right items count)
  (do ((lead (list-tail items count) (cdr lead))
       (rest items (cdr rest)))
      ((not (pair? lead)) rest)))

(define (drop-right items count)
  (do ((lead (list-tail items count) (cdr lead))
       (rest items (cdr rest))
       (results '() (cons (car rest) results)))
      ((not (pair? lead)) (reverse! results))))

(define (take! items count)
  (list-tail items count)
  (cond ((= count 0) '())
        (else (set-cdr! (list-tail items (- count 1)) '())
              items)))

(define (drop-right! items count)
  (do ((lead (list-tail items count) (cdr lead))
       (kept 0 (+ kept 1)))
      ((not (pair? lead)) (take! items kept))))

(define (split-at items count) (values (take items count) (list-tail items count)))

(define (split-at! items count)
  (let ((rest (list-tail items count)))
    (values (take! items count) rest)))

(define (last-pair items)
  (do ((rest items (cdr rest)))
      ((not (pair? (cdr rest))) rest)))

(define (last items) (car (last-pair items)))

(define (concatenate lists) (apply append lists))

(define (concatenate! lists)
  (if (null? lists)
      '()
      (let ((backwards (reverse lists)))
        (do ((rest (cdr backwards) (cdr rest))
             (tail (car backwards)
                   (cond ((null? (car rest)) tail)
                         (else (set-cdr! (last-pair (car rest)) tail)
                               (car rest)))))
            ((null? rest) tail)))))

(define (append! . lists) (concatenate! lists))

(define (append-reverse items tail)
  (do ((rest items (cdr rest))
       (tail tail (cons (car rest) tail)))
      ((null? rest) tail)))

(define (append-reverse! items tail)
  (length items)
  (let loop ((rest items) (tail tail))
    (if (null? rest)
        tail
        (let ((next (cdr rest)))
          (set-cdr! rest tail)
          (loop next rest)))))

(define (reverse! items) (append-reverse! items '()))

(define (zip items . others) (apply map list items others))

(define (%column rows index)
  (do ((rest rows (cdr rest))
       (results '() (cons (list-ref (car rest) index) results)))
      ((null? rest) (reverse! results))))

(define (unzip1 rows) (%column rows 0))
(define (unzip2 rows) (values (%column rows 0) (%column rows 1)))
(define (unzip3 rows) (values (%column rows 0) (%column rows 1) (%column rows 2)))

(define (unzip4 rows)
  (values (%column rows 0) (%column rows 1) (%column rows 2) (%column rows 3)))

(define (unzip5 rows)
  (values (%column rows 0) (%column rows 1) (%column rows 2) (%column rows 3) (%column rows 4)))

(define (alist-cons key value entries) (cons (cons key value) entries))

(define (alist-copy entries)
  (do ((rest entries (cdr rest))
       (results '() (cons (if (pair? (car rest)) (cons (caar rest) (cdar rest)) (car rest))
                          results)))
      ((null? rest) (reverse! results))))
