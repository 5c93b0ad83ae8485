;;; Writing objects: the general path for *PRINT-PRETTY* and *PRINT-CIRCLE*.

(defgeneric print-object (object stream)
  (:documentation "Writes an object to a stream. The printer calls it for instances of classes.")
  (:method (object stream)
    (%write-plainly object stream)
    object)
  (:method ((object standard-object) stream)
    (%write-plainly object stream)
    object)
  (:method ((object structure-object) stream)
    (%write-plainly object stream)
    object))

(defun %write-object (object stream)
  (if (and *print-circle* (%has-identity object))
      (%call-with-label object stream (lambda (stream) (%dispatch-and-write object stream)))
      (%dispatch-and-write object stream)))

(defun %dispatch-and-write (object stream)
  (let ((function (and *print-pretty* (%dispatched object *print-pprint-dispatch*))))
    (cond (function (funcall function stream object))
          ((%has-print-methods object) (print-object object stream))
          (t (%write-plainly object stream)))))

(defun %write-plainly (object stream)
  (cond ((consp object) (pprint-fill stream object))
        ((%write-atom object stream))
        (t (let ((parts (%printed-parts object)))
             (cond ((null parts) (%write-opaque object stream))
                   ((not (arrayp object)) (%print-structure object stream))
                   ((array-dimensions object)
                    (%write-rows stream (car parts) (cdr parts) (array-rank object)))
                   (t (write-string (car parts) stream)
                      (write (cadr parts) :stream stream)))))))

(defun %write-rows (stream prefix rows rank)
  (pprint-logical-block (stream rows :prefix prefix :suffix ")")
    (pprint-exit-if-list-exhausted)
    (do () (nil)
      (if (> rank 1)
          (%write-rows stream "(" (pprint-pop) (1- rank))
          (%write-object (pprint-pop) stream))
      (pprint-exit-if-list-exhausted)
      (write-char #\Space stream)
      (pprint-newline (if (> rank 1) :linear :fill) stream))))

(defun %print-structure (object stream)
  (format stream "~<#S(~;~W~@{ ~_~W ~W~}~;)~:>" (cdr (%printed-parts object))))

(defun pprint (object &optional stream)
  "Writes a line end, and an object as PRIN1 does with the pretty printer."
  (terpri stream)
  (write object :stream stream :pretty t :escape t)
  (values))

(defmacro with-standard-io-syntax (&body body)
  "Runs the body with the standard values of the variables that control reading and printing."
  `(%call-with-standard-syntax (lambda () ,@body)))

(defun %call-with-standard-syntax (function)
  (let ((*package* (%package "COMMON-LISP-USER")) (*readtable* (copy-readtable nil))
        (*print-array* t) (*print-base* 10) (*print-case* :upcase) (*print-circle* nil)
        (*print-escape* t) (*print-gensym* t) (*print-length* nil) (*print-level* nil)
        (*print-lines* nil) (*print-miser-width* nil) (*print-right-margin* nil)
        (*print-pprint-dispatch* (%make-dispatch-table nil))
        (*print-pretty* nil) (*print-radix* nil) (*print-readably* t) (*read-base* 10)
        (*read-default-float-format* 'single-float) (*read-eval* t) (*read-suppress* nil))
    (funcall function)))

(defmacro formatter (control)
  "Gives a function that formats its arguments to a stream, and gives those that it did not use."
  `(lambda (stream &rest arguments) (%format-some stream ,(%check-control control) arguments)))
