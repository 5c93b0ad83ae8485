;; NIL is no objection.
(defparameter *served* '("DE" "FR" "NL"))

(defun check (order)
  (let ((country (slot-value order 'country)))
    (unless (member country *served* :test #'string=)
      (format nil "we do not ship to ~a" country))))
