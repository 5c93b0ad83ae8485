;; vector-map vector-for-each string-map string-for-each
;;
;; Mapping over vectors and strings, in ways that a continuation may re-enter.

(define (vector-map f first . others)
  (list->vector (apply map f (vector->list first) (map vector->list others))))

(define (string-map f first . others)
  (list->string (apply map f (string->list first) (map string->list others))))

(define vector-for-each
  (case-lambda
    ((f items)
     (do ((end (vector-length items)) (i 0 (+ i 1))) ((= i end))
       (f (vector-ref items i))))
    ((f first . others)
     (apply for-each f (vector->list first) (map vector->list others)))))

(define string-for-each
  (case-lambda
    ((f text)
     (do ((end (string-length text)) (i 0 (+ i 1))) ((= i end))
       (f (string-ref text i))))
    ((f first . others)
     (apply for-each f (string->list first) (map string->list others)))))
