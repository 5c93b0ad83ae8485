;; default-random-source random-integer random-real random-source-make-integers
;; random-source-make-reals
;;
;; SRFI 27: procedures over sources of random bits.

(define default-random-source (make-random-source))

(define (random-integer bound) (%random-integer default-random-source bound))

(define (random-real) (%random-real default-random-source))

(define (random-source-make-integers source)
  (random-source-state-ref source)
  (lambda (bound) (%random-integer source bound)))

;; A unit finer than a float's asks for exact fractions.
(define (random-source-make-reals source . options)
  (random-source-state-ref source)
  (let ((unit (if (null? options) 1/2 (car options))))
    (unless (< 0 unit 1)
      (error "random-source-make-reals: the unit must be between 0 and 1, not" unit))
    (if (and (pair? options) (or (exact? unit) (< unit 1e-15)))
        (let ((parts (ceiling (/ (exact unit)))))
          (lambda ()
            (let ((fraction (/ (+ 1 (%random-integer source (- parts 1))) parts)))
              (if (exact? unit) fraction (min (inexact fraction) 0.9999999999999999)))))
        (lambda () (%random-real source)))))
