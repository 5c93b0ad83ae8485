;;; The Lisp side of the Rust interface, which is in src/host.rs.

(defun %host-macro (function)
  "Makes a reader macro of a function that gives a vector of its values."
  (lambda (stream character &optional number)
    (declare (ignore character))
    (values-list (coerce (funcall function stream number) 'list))))

(defun %host-macro-character (character function)
  (set-macro-character character (%host-macro function)))

(defun %host-dispatch-character (first second function)
  (unless (get-macro-character first)
    (make-dispatch-macro-character first))
  (set-dispatch-macro-character first second (%host-macro function)))

(defun %host-export (name package)
  (let ((symbol (intern name package)))
    (export (list symbol) package)
    symbol))

(defun %host-define (name package function)
  (setf (fdefinition (intern name package)) function)
  (%host-export name package))

(defun %host-read (stream)
  (read stream t nil t))

(defun %host-read-list (delimiter stream)
  (read-delimited-list delimiter stream t))

(defun %host-next-character (stream consumes)
  (if consumes (read-char stream nil) (peek-char nil stream nil)))
