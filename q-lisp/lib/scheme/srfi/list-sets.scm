;; lset<= lset= lset-adjoin lset-union lset-union! lset-intersection lset-intersection!
;; lset-difference lset-difference! lset-xor lset-xor! lset-diff+intersection
;; lset-diff+intersection!
;;
;; SRFI 1: lists as sets. A test's first operand is always from the earlier list.

(define (%subset? same? a b) (every (lambda (item) (member item b same?)) a))

(define (%swapped same?) (lambda (a b) (same? b a)))

(define (%each-with-next holds? lists)
  (or (null? lists) (and (every holds? lists (cdr lists)) #t)))

(define (lset<= same? . lists)
  (%each-with-next (lambda (a b) (or (eq? a b) (%subset? same? a b))) lists))

(define (lset= same? . lists)
  (%each-with-next
   (lambda (a b) (or (eq? a b) (and (%subset? same? a b) (%subset? (%swapped same?) b a))))
   lists))

(define (lset-adjoin same? items . others)
  (fold (lambda (item items) (if (member item items (%swapped same?)) items (cons item items)))
        items
        others))

(define (lset-union same? . lists)
  (reduce (lambda (next union)
            (cond ((null? union) next)
                  ((eq? next union) union)
                  (else (apply lset-adjoin same? union next))))
          '()
          lists))

(define (lset-intersection same? items . others)
  (filter (lambda (item) (every (lambda (other) (member item other same?)) others)) items))

(define (lset-diff+intersection same? items . others)
  (partition (lambda (item) (not (any (lambda (other) (member item other same?)) others))) items))

(define (lset-difference same? items . others)
  (remove (lambda (item) (any (lambda (other) (member item other same?)) others)) items))

(define (lset-xor same? . lists)
  (reduce (lambda (next total)
            (append-reverse (lset-difference (%swapped same?) next total)
                            (lset-difference same? total next)))
          '()
          lists))

(define lset-union! lset-union)
(define lset-intersection! lset-intersection)
(define lset-difference! lset-difference)
(define lset-xor! lset-xor)
(define lset-diff+intersection! lset-diff+intersection)
