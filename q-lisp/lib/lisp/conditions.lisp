;;; Conditions, and the macros that handle them.
;;;
;;; The description of a condition type is a list of its default initargs and its own slots. A slot
;;; is a list of its name, its initargs, and a function that gives its default or else NIL.

(defun %option-values (key options)
  "Gives every value for a key in a property list."
  (do ((found nil) (tail options (cddr tail)))
      ((endp tail) (nreverse found))
    (when (eq (car tail) key)
      (push (cadr tail) found))))

(defun %slot-accessors (slot)
  (destructuring-bind (name &rest options) slot
    (let ((accessors (%option-values :accessor options)))
      (append (mapcar (lambda (reader) `(defun ,reader (condition) (%field condition ',name)))
                      (append accessors (%option-values :reader options)))
              (mapcar (lambda (writer) `(defun ,writer (new condition) (%set-field condition ',name new)))
                      (append (mapcar (lambda (accessor) `(setf ,accessor)) accessors)
                              (%option-values :writer options)))))))

(defmacro define-condition (name parents slots &rest options)
  "Defines a type of conditions. It takes the options :REPORT and :DEFAULT-INITARGS."
  (let ((slots (mapcar (lambda (slot) (if (consp slot) slot (list slot))) slots))
        (report (cadr (assoc :report options))))
    `(progn
       (%define-condition
        ',name ',(or parents (and (not (eq name 'condition)) '(condition)))
        (list ,@(mapcar (lambda (slot)
                          (let ((default (%option-values :initform (cdr slot))))
                            `(list ',(car slot) ',(%option-values :initarg (cdr slot))
                                   ,(and default `(lambda () ,(car default))))))
                        slots))
        ,(let ((defaults (cdr (assoc :default-initargs options))))
           (and defaults `(lambda () (list ,@defaults))))
        ,(cond ((stringp report) `(lambda (condition stream) (write-string ,report stream)))
               (report `(lambda (condition stream) (,report condition stream)))))
       ,@(apply #'append (mapcar #'%slot-accessors slots))
       ',name)))

(defun %condition-layout (name)
  (let ((layout (and (symbolp name) (%meaning name :type))))
    (if (and (%layout-p layout) (%condition-layout-p layout))
        layout
        (error 'simple-type-error :datum name :expected-type '(or string condition)
                                  :format-control "~s is not a condition type"
                                  :format-arguments (list name)))))

(defun %lineage (layout)
  (cons layout (%ancestors layout)))

(defun %define-condition (name parents slots defaults report)
  (let ((ancestors nil) (fields nil))
    ;; A common ancestor comes after all that inherit from it.
    (dolist (parent (reverse parents))
      (dolist (layout (reverse (%lineage (%condition-layout parent))))
        (unless (member layout ancestors)
          (push layout ancestors))))
    (dolist (slot (apply #'append slots (mapcar (lambda (layout) (cdr (%layout-parts layout))) ancestors)))
      (unless (member (car slot) fields)
        (push (car slot) fields)))
    (%define-layout name t ancestors fields report (cons defaults slots))))

(defun %slot-value-from (field slots initargs)
  "The first initarg for a field wins, and then the nearest default."
  (do ((tail initargs (cddr tail)))
      ((endp tail))
    (dolist (slot slots)
      (when (and (eq (car slot) field) (member (car tail) (cadr slot)))
        (return-from %slot-value-from (cadr tail)))))
  (dolist (slot slots)
    (when (and (eq (car slot) field) (caddr slot))
      (return (funcall (caddr slot))))))

(defun make-condition (type &rest initargs)
  "Makes a condition of a type."
  (let ((layout (%condition-layout type)) (slots nil))
    (dolist (description (mapcar #'%layout-parts (%lineage layout)))
      (setq slots (append slots (cdr description)))
      (when (car description)
        (setq initargs (append initargs (funcall (car description))))))
    (%check-keys initargs (apply #'append (mapcar #'cadr slots)))
    (apply (%constructor layout)
           (mapcar (lambda (field) (%slot-value-from field slots initargs))
                   (fourth (multiple-value-list (%layout-parts layout)))))))

(defun %designated-condition (datum arguments default-type)
  (cond ((or (stringp datum) (functionp datum))
         (make-condition default-type :format-control datum :format-arguments arguments))
        ((typep datum 'condition) datum)
        (t (apply #'make-condition datum arguments))))

(defun %report (condition stream)
  (if (%field condition '%message)
      (write-string (%field condition '%message) stream)
      (dolist (layout (%lineage (%layout-of condition))
                      (format stream "a condition of type ~s was signalled" (type-of condition)))
        (let ((report (second (multiple-value-list (%layout-parts layout)))))
          (when report
            (return (funcall report condition stream)))))))

(defun %condition-of (raised)
  "Gives the condition for what was raised, which is made when it is first needed."
  (cond ((%attachment raised))
        ((typep raised 'condition) raised)
        (t (multiple-value-bind (type message culprit expected) (%error-parts raised)
             (setf (%attachment raised)
                   (make-condition type '%message message :allow-other-keys t
                                        :format-control "~a" :format-arguments (list message)
                                        :datum culprit :expected-type expected
                                        :name culprit :package culprit :pathname culprit))))))

(defun %handler (&rest bindings)
  "Makes an entry for the handler stack from types and their functions."
  (%add-handler (lambda (raised)
                  (do ((condition (%condition-of raised)) (tail bindings (cddr tail)))
                      ((null tail) (%decline))
                    (when (typep condition (car tail))
                      (funcall (cadr tail) condition))))))

(defun signal (datum &rest arguments)
  "Offers a condition to the handlers, and gives NIL if none takes over."
  (do ((condition (%designated-condition datum arguments 'simple-condition))
       (entries %*handlers* (cdr entries)))
      ((null entries) nil)
    (let ((handler (%own-handler (car entries))) (%*handlers* (cdr entries)))
      (when handler
        (funcall handler condition)))))

(defmacro handler-bind (bindings &body body)
  "Runs the body with handlers, which are called before anything is unwound."
  `(let ((%*handlers* (%handler ,@(mapcan (lambda (binding)
                                            (destructuring-bind (type function) binding
                                              (list `',type function)))
                                          bindings))))
     (progn ,@body)))

(defmacro handler-case (form &rest clauses)
  "Evaluates a form. If it signals a condition of a clause's type, unwinds and runs that clause."
  (let ((normal (assoc :no-error clauses)) (done (%temporary)) (bindings nil) (exits nil))
    (dolist (clause clauses)
      (unless (eq clause normal)
        (destructuring-bind (type (&optional (variable (%temporary))) &body body) clause
          (let ((exit (%temporary)))
            (push `(,type (lambda (condition) (return-from ,exit condition))) bindings)
            (push (list exit variable body) exits)))))
    (let ((code `(handler-bind ,(nreverse bindings) ,form)))
      (when normal
        (setq code `(multiple-value-call (lambda ,@(cdr normal)) ,code)))
      (dolist (exit exits `(block ,done ,code))
        (setq code `(let ((,(second exit) (block ,(first exit) (return-from ,done ,code))))
                      ,@(third exit)))))))

(defmacro ignore-errors (&body body)
  "Runs the body. If it signals an error, gives NIL and the condition."
  `(handler-case (progn ,@body)
     (error (condition) (values nil condition))))

(define-condition condition () ((%message :initarg %message)))
(define-condition warning () ())
(define-condition style-warning (warning) ())
(define-condition serious-condition () ())
(define-condition storage-condition (serious-condition) ())
(define-condition error (serious-condition) ())
(define-condition %depth-error (storage-condition error) ())

(define-condition simple-condition ()
  ((format-control :initarg :format-control) (format-arguments :initarg :format-arguments))
  (:report (lambda (condition stream)
             (apply #'format stream (or (%field condition 'format-control) "")
                    (%field condition 'format-arguments)))))

(define-condition type-error (error)
  ((datum :initarg :datum) (expected-type :initarg :expected-type))
  (:report (lambda (condition stream)
             (format stream "~s is not of type ~s"
                     (%field condition 'datum) (%field condition 'expected-type)))))

(define-condition simple-error (simple-condition error) ())
(define-condition simple-warning (simple-condition warning) ())
(define-condition simple-type-error (simple-condition type-error) ())
(define-condition program-error (error) ())
(define-condition %simple-program-error (simple-condition program-error) ())
(define-condition control-error (error) ())
(define-condition %simple-control-error (simple-condition control-error) ())
(define-condition parse-error (error) ())
(define-condition stream-error (error) ((stream :initarg :stream)))
(define-condition end-of-file (stream-error) ())
(define-condition reader-error (parse-error stream-error) ())
(define-condition file-error (error) ((pathname :initarg :pathname)))
(define-condition package-error (error) ((package :initarg :package)))
(define-condition print-not-readable (error) ((object :initarg :object)))
(define-condition cell-error (error) ((name :initarg :name)))
(define-condition unbound-variable (cell-error) ())
(define-condition undefined-function (cell-error) ())
(define-condition arithmetic-error (error) ((operation :initarg :operation) (operands :initarg :operands)))
(define-condition division-by-zero (arithmetic-error) ())
(define-condition floating-point-overflow (arithmetic-error) ())
(define-condition floating-point-underflow (arithmetic-error) ())
(define-condition floating-point-inexact (arithmetic-error) ())
(define-condition floating-point-invalid-operation (arithmetic-error) ())

(defun simple-condition-format-control (condition)
  "Gives the format string."
  (%field condition 'format-control))

(defun simple-condition-format-arguments (condition)
  "Gives the format arguments."
  (%field condition 'format-arguments))

(defun type-error-datum (condition)
  "Gives the value at fault."
  (%field condition 'datum))

(defun type-error-expected-type (condition)
  "Gives the type that was expected."
  (%field condition 'expected-type))

(defun stream-error-stream (condition)
  "Gives the stream."
  (%field condition 'stream))

(defun file-error-pathname (condition)
  "Gives the file."
  (%field condition 'pathname))

(defun package-error-package (condition)
  "Gives the package."
  (%field condition 'package))

(defun print-not-readable-object (condition)
  "Gives the object that cannot be printed."
  (%field condition 'object))

(defun cell-error-name (condition)
  "Gives the name at fault."
  (%field condition 'name))

(defun arithmetic-error-operation (condition)
  "Gives the operation."
  (%field condition 'operation))

(defun arithmetic-error-operands (condition)
  "Gives the operands."
  (%field condition 'operands))
