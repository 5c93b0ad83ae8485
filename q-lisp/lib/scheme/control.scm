;; call-with-values dynamic-wind with-exception-handler call-with-port
;;
;; Control that a continuation may re-enter, and that must therefore be bytecode.

(define (call-with-values producer consumer)
  (let-values ((results (producer)))
    (apply consumer results)))

(define (dynamic-wind before thunk after)
  (%check-procedures 'dynamic-wind before thunk after)
  (%wind before after (thunk)))

(define (with-exception-handler handler thunk)
  (%check-procedures 'with-exception-handler handler thunk)
  (%with-handler handler (thunk)))

(define (call-with-port port procedure)
  (let-values ((results (procedure port)))
    (close-port port)
    (apply values results)))
