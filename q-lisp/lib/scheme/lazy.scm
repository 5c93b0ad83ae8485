;; force
;;
;; A chain of delay-force runs in constant space, as each promise takes over the state of the next.

(define (force promise)
  (cond ((not (promise? promise)) promise)
        ((%promise-done? promise) (%promise-content promise))
        (else (%promise-adopt! promise ((%promise-content promise)))
              (force promise))))
