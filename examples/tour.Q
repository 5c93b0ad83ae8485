# Q, Scheme and Lisp share one heap, and call each other.

# Q: sequences are lazy, and a failed test looks for the next result.
:(is_prime :n) = n > 1 and not (:d = 2 upto floor sqrt n @|; n mod d = 0)
:primes = 2 by 1 where is_prime
print "The first primes: $(primes take 8)"

:triples = ~|@ (:c = 1 upto 13 @|; :b = 1 upto c @|; :a = 1 upto b @|; a*a + b*b = c*c; [a b c])
printf "Right triangles: %S\n" triples

:(:c fahrenheit) = c*9/5 + 32
print "Run backwards, 212 F is $(212 ~fahrenheit) C"

# Scheme calls Q. A failure in Q is #f there.
Scheme (define (first_twin from)
         (let search ((n from))
           (if (and (is_prime n) (is_prime (+ n 2)))
               (list n (+ n 2))
               (search (+ n 1)))))

# Lisp calls Scheme and Q.
Lisp (progn
       (defun report (from)
         (format nil "Twin primes from ~d: ~{~d~^ and ~}; ~d C is ~d F"
                 from (first_twin from) from (fahrenheit from)))
       t)

# Q calls Lisp and Scheme.
print report 100
print "Their product: $(first_twin 100 @*)"

# Errors and escapes cross too.
print (try Lisp (error "no ~a left" 'tea) catch :e => "Q caught Lisp's error: $e")
:(first_square_over :limit) = (Scheme call/cc) (:leave => {if ?*? > limit => leave ?*?} do)
print "A continuation left a Q loop with $(first_square_over 50)"
