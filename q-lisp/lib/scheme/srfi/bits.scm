;; bitwise-if copy-bit bit-swap any-bit-set? every-bit-set? first-set-bit bit-field bit-field-any?
;; bit-field-every? bit-field-clear bit-field-set bit-field-replace bit-field-replace-same
;; bit-field-rotate bit-field-reverse bits->list list->bits bits->vector vector->bits bits
;; bitwise-fold bitwise-for-each bitwise-unfold make-bitwise-generator
;;
;; SRFI 151: what is built on the logical operations that Lisp has too.

(define (bitwise-if mask a b) (bitwise-ior (bitwise-and mask a) (bitwise-andc1 mask b)))

(define (%field-mask start end)
  (when (> (%count start) (%count end))
    (error "the start of a bit field is after its end:" start end))
  (- (arithmetic-shift 1 end) (arithmetic-shift 1 start)))

(define (copy-bit index n set?)
  (let ((bit (arithmetic-shift 1 (%count index))))
    (if set? (bitwise-ior n bit) (bitwise-andc2 n bit))))

(define (bit-swap i j n) (copy-bit j (copy-bit i n (bit-set? j n)) (bit-set? i n)))

(define (any-bit-set? test n) (not (= 0 (bitwise-and test n))))

(define (every-bit-set? test n) (= test (bitwise-and test n)))

(define (first-set-bit n)
  (if (eqv? n 0) -1 (integer-length (bitwise-andc1 n (- n 1)))))

(define (bit-field n start end)
  (arithmetic-shift (bitwise-and n (%field-mask start end)) (- start)))

(define (bit-field-any? n start end) (any-bit-set? (%field-mask start end) n))

(define (bit-field-every? n start end) (every-bit-set? (%field-mask start end) n))

(define (bit-field-clear n start end) (bitwise-andc2 n (%field-mask start end)))

(define (bit-field-set n start end) (bitwise-ior n (%field-mask start end)))

(define (bit-field-replace to from start end)
  (bitwise-if (%field-mask start end) (arithmetic-shift from start) to))

(define (bit-field-replace-same to from start end) (bitwise-if (%field-mask start end) from to))

(define (bit-field-rotate n count start end)
  (let* ((field (bit-field n start end))
         (width (- end start))
         (count (if (= width 0) 0 (modulo count width))))
    (bit-field-replace n
                       (bitwise-ior (arithmetic-shift field count)
                                    (arithmetic-shift field (- count width)))
                       start
                       end)))

(define (bit-field-reverse n start end)
  (let ((field (bits->list (bit-field n start end) (- end start))))
    (bit-field-replace n (list->bits (reverse field)) start end)))

(define bits->list
  (case-lambda
    ((n) (bits->list n (integer-length n)))
    ((n count)
     (do ((index (- (%count count) 1) (- index 1))
          (results '() (cons (bit-set? index n) results)))
         ((< index 0) results)))))

(define (list->bits truths)
  (do ((rest (reverse truths) (cdr rest))
       (n 0 (+ n n (if (car rest) 1 0))))
      ((null? rest) n)))

(define bits->vector
  (case-lambda
    ((n) (list->vector (bits->list n)))
    ((n count) (list->vector (bits->list n count)))))

(define (vector->bits truths) (list->bits (vector->list truths)))

(define (bits . truths) (list->bits truths))

(define (bitwise-fold f total n)
  (do ((end (integer-length n))
       (index 0 (+ index 1))
       (total total (f (bit-set? index n) total)))
      ((= index end) total)))

(define (bitwise-for-each f n) (for-each f (bits->list n)))

(define (bitwise-unfold stop? bit next seed) (list->bits (unfold stop? bit next seed)))

(define (make-bitwise-generator n)
  (let ((index -1))
    (bit-set? 0 n)
    (lambda ()
      (set! index (+ index 1))
      (bit-set? index n))))
