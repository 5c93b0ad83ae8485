;; call-with-input-file call-with-output-file with-input-from-file with-output-to-file
;;
;; Each checks its procedure before it opens the file, so that a wrong call empties nothing.

(define (call-with-input-file path procedure)
  (%check-procedures procedure)
  (call-with-port (open-input-file path) procedure))

(define (call-with-output-file path procedure)
  (%check-procedures procedure)
  (call-with-port (open-output-file path) procedure))

(define (with-input-from-file path thunk)
  (%check-procedures thunk)
  (call-with-port (open-input-file path)
                  (lambda (port) (parameterize ((current-input-port port)) (thunk)))))

(define (with-output-to-file path thunk)
  (%check-procedures thunk)
  (call-with-port (open-output-file path)
                  (lambda (port) (parameterize ((current-output-port port)) (thunk)))))
