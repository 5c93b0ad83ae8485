;; filter filter! remove remove! partition partition! find find-tail any every list-index
;; take-while take-while! drop-while span span! break break! delete delete! delete-duplicates
;; delete-duplicates! alist-delete alist-delete!
;;
;; SRFI 1: choosing elements by a test. The forms that may change their lists do not.

(define (filter wanted? items)
  (do ((rest items (cdr rest))
       (results '() (if (wanted? (car rest)) (cons (car rest) results) results)))
      ((null? rest) (reverse results))))

(define (remove unwanted? items)
  (do ((rest items (cdr rest))
       (results '() (if (unwanted? (car rest)) results (cons (car rest) results))))
      ((null? rest) (reverse results))))

(define (partition wanted? items)
  (let loop ((rest items) (in '()) (out '()))
    (cond ((null? rest) (values (reverse in) (reverse out)))
          ((wanted? (car rest)) (loop (cdr rest) (cons (car rest) in) out))
          (else (loop (cdr rest) in (cons (car rest) out))))))

(define (find-tail wanted? items)
  (let loop ((rest items))
    (cond ((null? rest) #f)
          ((wanted? (car rest)) rest)
          (else (loop (cdr rest))))))

(define (find wanted? items)
  (let ((tail (find-tail wanted? items)))
    (and tail (car tail))))

(define any
  (case-lambda
    ((test items)
     (and (not (null? items))
          (let loop ((item (car items)) (rest (cdr items)))
            (if (null? rest) (test item) (or (test item) (loop (car rest) (cdr rest)))))))
    ((test items . others)
     (let loop ((heads (%cars (cons items others))) (lists (cons items others)))
       (and heads
            (let* ((rests (%cdrs lists)) (next (%cars rests)))
              (if next (or (apply test heads) (loop next rests)) (apply test heads))))))))

(define every
  (case-lambda
    ((test items)
     (or (null? items)
         (let loop ((item (car items)) (rest (cdr items)))
           (if (null? rest) (test item) (and (test item) (loop (car rest) (cdr rest)))))))
    ((test items . others)
     (let loop ((heads (%cars (cons items others))) (lists (cons items others)))
       (or (not heads)
           (let* ((rests (%cdrs lists)) (next (%cars rests)))
             (if next (and (apply test heads) (loop next rests)) (apply test heads))))))))

(define (list-index wanted? items . others)
  (let loop ((lists (cons items others)) (index 0))
    (let ((heads (%cars lists)))
      (and heads (if (apply wanted? heads) index (loop (%cdrs lists) (+ index 1)))))))

(define (drop-while wanted? items)
  (do ((rest items (cdr rest)))
      ((or (null? rest) (not (wanted? (car rest)))) rest)))

(define (span wanted? items)
  (do ((rest items (cdr rest))
       (results '() (cons (car rest) results)))
      ((or (null? rest) (not (wanted? (car rest)))) (values (reverse results) rest))))

(define (break ends? items) (span (lambda (item) (not (ends? item))) items))

(define (take-while wanted? items)
  (let-values (((taken rest) (span wanted? items))) taken))

(define delete
  (case-lambda
    ((item items) (delete item items equal?))
    ((item items same?) (remove (lambda (other) (same? item other)) items))))

(define alist-delete
  (case-lambda
    ((key entries) (alist-delete key entries equal?))
    ((key entries same?) (remove (lambda (entry) (same? key (car entry))) entries))))

;; With a standard equivalence this takes linear time.
(define delete-duplicates
  (case-lambda
    ((items) (delete-duplicates items equal?))
    ((items same?)
     (let ((seen (and (memq same? (list eq? eqv? equal?)) (make-hash-table same?))))
       (define (new? item earlier)
         (cond ((not seen) (not (find-tail (lambda (other) (same? other item)) earlier)))
               ((hash-table-exists? seen item) #f)
               (else (hash-table-set! seen item #t) #t)))
       (do ((rest items (cdr rest))
            (results '() (if (new? (car rest) results) (cons (car rest) results) results)))
           ((null? rest) (reverse results)))))))

(define (filter! wanted? items) (filter wanted? items))
(define (remove! unwanted? items) (remove unwanted? items))
(define (partition! wanted? items) (partition wanted? items))
(define (span! wanted? items) (span wanted? items))
(define (break! ends? items) (break ends? items))
(define (take-while! wanted? items) (take-while wanted? items))
(define delete! delete)
(define alist-delete! alist-delete)
(define delete-duplicates! delete-duplicates)
