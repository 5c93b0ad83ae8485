;; force
;;
;; A chain of delay-force runs in constant space, as each promise takes over the state of the next.

(define (force promise)
  (if (promise? promise)
      (do () ((%promise-done? promise) (%promise-content promise))
        (%promise-adopt! promise ((%promise-content promise))))
      promise))
