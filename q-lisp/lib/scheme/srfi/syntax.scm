;; and-let* receive cut cute
;;
;; The syntax of SRFIs 2, 8 and 26.

(define-syntax and-let*
  (syntax-rules ()
    ((_ ()) #t)
    ((_ () body ...) (let () body ...))
    ((_ ((name test))) test)
    ((_ ((test))) test)
    ((_ ((name test) clause ...) body ...)
     (let ((name test)) (and name (and-let* (clause ...) body ...))))
    ((_ ((test) clause ...) body ...) (and test (and-let* (clause ...) body ...)))
    ((_ ((part ...) clause ...) body ...)
     (syntax-error "a clause of and-let* is (name test), (test) or a name, not" (part ...)))
    ((_ (name)) name)
    ((_ (name clause ...) body ...) (and name (and-let* (clause ...) body ...)))))

(define-syntax receive
  (syntax-rules ()
    ((_ formals expression body ...) (let-values ((formals expression)) body ...))))

;; Gathers the parameters, the bindings and the call. The first operand says whether to bind.
(define-syntax %cut
  (syntax-rules (<> <...>)
    ((_ early? (parameter ...) bindings (part ...))
     (let bindings (lambda (parameter ...) (part ...))))
    ((_ early? (parameter ...) bindings (part ...) <...>)
     (let bindings (lambda (parameter ... . more) (apply part ... more))))
    ((_ early? parameters bindings call <...> slot ...)
     (syntax-error "<...> must be the last slot"))
    ((_ early? (parameter ...) bindings (part ...) <> slot ...)
     (%cut early? (parameter ... new) bindings (part ... new) slot ...))
    ((_ #t parameters (binding ...) (part ...) expression slot ...)
     (%cut #t parameters (binding ... (new expression)) (part ... new) slot ...))
    ((_ #f parameters bindings (part ...) expression slot ...)
     (%cut #f parameters bindings (part ... expression) slot ...))))

(define-syntax cut
  (syntax-rules ()
    ((_ procedure slot ...) (%cut #f () () () procedure slot ...))))

(define-syntax cute
  (syntax-rules ()
    ((_ procedure slot ...) (%cut #t () () () procedure slot ...))))
