;;; Writing objects: the general path for *PRINT-PRETTY* and *PRINT-CIRCLE*, and what has no syntax.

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
                   ((arrayp object) (%write-rows stream (car parts) (cdr parts) (array-rank object)))
                   (t (%print-structure object stream)))))))

(defun %write-rows (stream prefix rows rank)
  (pprint-logical-block (stream rows :prefix prefix :suffix (if (zerop rank) "" ")"))
    (pprint-exit-if-list-exhausted)
    (do () (nil)
      (if (> rank 1)
          (%write-rows stream "(" (pprint-pop) (1- rank))
          (%write-object (pprint-pop) stream))
      (pprint-exit-if-list-exhausted)
      (write-char #\Space stream)
      (pprint-newline (if (> rank 1) :linear :fill) stream))))

(defun %print-structure (object stream)
  (format stream "~<#S(~;~W~^ ~:I~@_~@{~W ~W~^ ~_~}~;)~:>" (cdr (%printed-parts object))))

(defun %write-opaque (object stream)
  (cond ((and (typep object '(or condition restart)) (not *print-escape*) (not *print-readably*))
         (%report object stream))
        ((typep object 'pathname) (%write-pathname object stream))
        ((and *print-readably* *read-eval* (%write-constructor object stream)))
        ((%write-described object stream))
        (*print-readably* (%refuse-to-print object stream))
        (t (write-string (%description object) stream))))

(defun %write-pathname (pathname stream)
  (let ((name (%ignoring-errors (lambda () (namestring pathname)))))
    (cond ((null name)
           (print-unreadable-object (pathname stream :type t)
             (format stream "~s ~s ~s" (pathname-directory pathname) (pathname-name pathname)
                     (pathname-type pathname))))
          ((not (or *print-escape* *print-readably*)) (write-string name stream))
          ((or (not *print-readably*) (equal (parse-namestring name) pathname))
           (write-string "#P" stream)
           (%write-atom name stream))
          (t (%refuse-to-print pathname stream)))))

(defun %ignoring-errors (function)
  (block nil
    (handler-bind ((error (lambda (condition) (declare (ignore condition)) (return nil))))
      (funcall function))))

(defun %write-constructor (object stream)
  "Writes #. and a form that makes a similar object, if there is one, and says whether it did."
  (let ((form (cond ((random-state-p object) `(make-random-state ,(%random-state-seed object)))
                    ((and (arrayp object) (array-element-type object)) (%array-constructor object)))))
    (when form
      (write-string "#." stream)
      (write form :stream stream))))

(defun %array-constructor (array)
  (let ((dimensions (if (vectorp array) (list (length array)) (array-dimensions array)))
        (index -1))
    (labels ((rows (dimensions)
               (if dimensions
                   (map-into (make-list (car dimensions)) (lambda () (rows (cdr dimensions))))
                   (row-major-aref array (incf index)))))
      `(make-array ',dimensions :element-type ',(array-element-type array)
                                :initial-contents ',(rows dimensions)))))

(defun %write-described (object stream)
  "Writes an object between #< and > if the library knows more of it than the engine does."
  (let* ((name (and (functionp object) (%generic-name object)))
         (items (if name (list (type-of object) name) (%describe-object object))))
    (cond (items
           (print-unreadable-object (object stream)
             (let ((*print-pretty* nil) (*print-level* nil) (*print-length* nil))
               (format stream "~{~s~^ ~}" items)))
           t)
          ((or (arrayp object) (streamp object) (readtablep object)
               (typep object '(or standard-object condition random-state)))
           (print-unreadable-object (object stream :type t :identity t))
           t))))

(defun %refuse-to-print (object stream)
  (restart-case (error 'print-not-readable :object object)
    (continue ()
      :report "Write the object, though it cannot be read back."
      (write object :stream stream :readably nil))))

(defmacro print-unreadable-object ((object stream &key type identity) &body body)
  "Writes #<, the object's type if asked, what the body writes, its identity if asked, and >."
  `(%print-unreadable ,object ,stream ,type ,identity ,(and body `(lambda () ,@body))))

(defun %print-unreadable (object stream has-type has-identity body)
  (when *print-readably*
    (%refuse-to-print object stream)
    (return-from %print-unreadable nil))
  (write-string "#<" stream)
  (when has-type
    (write (type-of object) :stream stream :circle nil :level nil :length nil :pretty nil)
    (write-char #\Space stream))
  (when body
    (funcall body))
  (when has-identity
    (write-string (format nil "~:[~; ~]{~x}" (or body (not has-type)) (%identity-number object)) stream))
  (write-char #\> stream)
  nil)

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
