;;; Dispatch tables, and the layouts that stand behind their entries.
;;;
;;; An entry is a list of a type, a function and a priority. They are kept with the highest first.

(defun copy-pprint-dispatch (&optional (table *print-pprint-dispatch*))
  "Makes a copy of a dispatch table, or of the initial one for NIL."
  (%make-dispatch-table (%dispatch-entries table)))

(defun set-pprint-dispatch (type function &optional (priority 0) (table *print-pprint-dispatch*))
  "Has the pretty printer call a function for the objects of a type, or for NIL no longer."
  (unless (realp priority)
    (%type-error priority 'real))
  (let ((others (remove type (%dispatch-entries table) :key #'car :test #'equal)))
    (%set-dispatch-entries
     table
     (if function
         (stable-sort (cons (list type function priority) (copy-list others)) #'> :key #'third)
         others))
    nil))

(defun pprint-dispatch (object &optional (table *print-pprint-dispatch*))
  "Gives the function that the pretty printer calls for an object, and whether the table has it."
  (let ((function (%dispatched object table)))
    (if function
        (values function t)
        (values (lambda (stream object) (print-object object stream)) nil))))

(defun %dispatched (object table)
  (dolist (entry (%dispatch-entries table) (and (consp object) #'%lay-out-list))
    (when (typep object (first entry))
      (return (second entry)))))

(defun %lay-out-list (stream list)
  (let ((head (car list)) (rest (cdr list)))
    (cond ((not (and (symbolp head) (consp rest))) (pprint-fill stream list))
          ((and (member head '(quote function)) (null (cdr rest))
                (not (and *print-circle* %*sharing* (%is-shared-tail rest stream))))
           (write-string (if (eq head 'quote) "'" "#'") stream)
           (let ((%*labelled* nil))
             (%write-object (car rest) stream)))
          ((and (eq head 'loop) (symbolp (car rest))) (%lay-out-loop stream list))
          (t (format stream (%layout head) list)))))

(defun %layout (operator)
  "Gives the control string that writes a form."
  (case operator
    ((defun defmacro define-compiler-macro define-setf-expander deftype defgeneric)
     "~:<~W~^ ~3I~@_~W~^ ~:_~:/pprint-fill/~1I~@{ ~_~W~}~:>")
    ((defmethod defclass define-condition with-slots with-accessors)
     "~:<~W~^ ~3I~@_~:/pprint-fill/~^ ~:_~:/pprint-fill/~1I~@{ ~_~W~}~:>")
    ((lambda multiple-value-bind destructuring-bind eval-when)
     "~:<~W~^ ~3I~@_~:/pprint-fill/~1I~@{ ~_~W~}~:>")
    ((let let* symbol-macrolet handler-bind restart-bind prog prog*)
     "~:<~W~^ ~@_~/q-int::%lay-out-bindings/~1I~@{ ~_~W~}~:>")
    ((do do*)
     "~:<~W~^ ~:I~@_~/q-int::%lay-out-bindings/~^ ~_~:/pprint-linear/~1I~@{ ~_~W~}~:>")
    ((flet labels macrolet)
     "~:<~W~^ ~@_~:<~@{~:<~^~W~^ ~3I~@_~:/pprint-fill/~1I~@{ ~_~W~}~:>~^ ~_~}~:>~1I~@{ ~_~W~}~:>")
    ((block catch when unless dolist dotimes prog1 multiple-value-prog1 unwind-protect
      with-open-file with-open-stream with-input-from-string with-output-to-string
      defvar defparameter defconstant defstruct defpackage)
     "~:<~W~^ ~3I~@_~W~1I~@{ ~_~W~}~:>")
    ((case ccase ecase typecase ctypecase etypecase handler-case restart-case)
     "~:<~W~^ ~3I~@_~W~1I~@{ ~_~:/pprint-fill/~}~:>")
    ((progn locally tagbody) "~:<~W~1I~@{ ~_~W~}~:>")
    ((if and or) "~:<~W~^ ~:I~@_~@{~W~^ ~_~}~:>")
    (cond "~:<~W~^ ~:I~@_~@{~:/pprint-linear/~^ ~_~}~:>")
    ((setq psetq setf psetf) "~:<~W~^ ~:I~@_~@{~W~^ ~:_~W~^ ~_~}~:>")
    (t (if (fboundp operator) "~:<~W~^ ~:I~@_~@{~W~^ ~:_~}~:>" "~:<~@{~W~^ ~:_~}~:>"))))

(defun %lay-out-loop (stream form)
  (pprint-logical-block (stream form :prefix "(" :suffix ")")
    (format stream "~W ~:I" (pprint-pop))
    (write (pprint-pop) :stream stream)
    (do () (nil)
      (pprint-exit-if-list-exhausted)
      (write-char #\Space stream)
      (let ((item (pprint-pop)))
        (pprint-newline (if (%starts-loop-clause item) :linear :fill) stream)
        (write item :stream stream)))))

(defun %starts-loop-clause (item)
  (and (symbolp item)
       (member item '(:for :as :with :and :do :collect :append :nconc :count :sum :maximize :minimize
                      :when :unless :if :else :while :until :repeat :always :never :thereis
                      :initially :finally :return)
               :test #'string=)))

(defun %lay-out-bindings (stream bindings &rest ignored)
  (declare (ignore ignored))
  (format stream "~:<~@{~:/pprint-fill/~^ ~_~}~:>" bindings))
