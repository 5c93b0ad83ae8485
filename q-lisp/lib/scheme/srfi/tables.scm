;; make-hash-table alist->hash-table hash-table-equivalence-function hash-table-hash-function
;; hash-table-update! hash-table-update!/default hash-table-walk hash-table-fold hash-table-merge!
;; %with-stored-key
;;
;; SRFI 69: what calls a script's procedures. The builtins compare keys by the standard tests.

(define (%usual-hash same?)
  (cond ((eq? same? eq?) hash-by-identity)
        ((eq? same? string=?) string-hash)
        ((eq? same? string-ci=?) string-ci-hash)
        ((or (eq? same? =) (eq? same? char-ci=?)) %loose-hash)
        (else hash)))

(define make-hash-table
  (case-lambda
    (() (make-hash-table equal?))
    ((same?) (make-hash-table same? (%usual-hash same?)))
    ((same? hash . hints)
     (%make-hash-table (cond ((or (eq? same? eq?) (eq? same? eqv?)) 'eqv)
                             ((or (eq? same? equal?) (eq? same? string=?)) 'equal)
                             (else 'custom))
                       same?
                       (if (number? hash) (%usual-hash same?) hash)))))

(define (hash-table-equivalence-function table)
  (let ((own (%table-procedures table)))
    (if (pair? own) (car own) (if own equal? eqv?))))

(define (hash-table-hash-function table)
  (let ((own (%table-procedures table)))
    (if (pair? own) (cdr own) hash)))

;; Calls a builtin again, with the key that a table of a script's own test already has for this one.
(define (%with-stored-key builtin table key operands)
  (let* ((own (%table-procedures table))
         (code (%call-hash (cdr own) key)))
    (let loop ((keys (%keys-with-hash table code)))
      (cond ((null? keys) (apply builtin table (%hashed-key code key) operands))
            (((car own) key (car keys)) (apply builtin table (%hashed-key code (car keys)) operands))
            (else (loop (cdr keys)))))))

(define (alist->hash-table entries . options)
  (do ((table (apply make-hash-table options))
       (rest entries (cdr rest)))
      ((null? rest) table)
    (unless (hash-table-exists? table (caar rest))
      (hash-table-set! table (caar rest) (cdar rest)))))

(define hash-table-update!
  (case-lambda
    ((table key f) (hash-table-set! table key (f (hash-table-ref table key))))
    ((table key f absent) (hash-table-set! table key (f (hash-table-ref table key absent))))))

(define (hash-table-update!/default table key f default)
  (hash-table-set! table key (f (hash-table-ref/default table key default))))

;; These walk a list of the entries, so the procedure is free to change the table.
(define (hash-table-walk table f)
  (do ((rest (hash-table->alist table) (cdr rest)))
      ((null? rest))
    (f (caar rest) (cdar rest))))

(define (hash-table-fold table f total)
  (do ((rest (hash-table->alist table) (cdr rest))
       (total total (f (caar rest) (cdar rest) total)))
      ((null? rest) total)))

(define (hash-table-merge! table other)
  (do ((rest (hash-table->alist other) (cdr rest)))
      ((null? rest) table)
    (hash-table-set! table (caar rest) (cdar rest))))
