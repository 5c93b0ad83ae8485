;;; Slots that are unbound or missing, slots as variables, and the forms that make objects again.

(defun %slot-unbound (instance name)
  (values (slot-unbound (class-of instance) instance name)))

(defgeneric slot-unbound (class instance name)
  (:documentation "Is called when an unbound slot is read, and may give a value for it.")
  (:method (class instance name)
    (restart-case (error 'unbound-slot :name name :instance instance)
      (use-value (value) :report "Use another value." :interactive %ask-for-value value)
      (store-value (value) :report "Give the slot a value." :interactive %ask-for-value
        (setf (slot-value instance name) value)))))

(defun %slot-missing (operation instance name &rest new)
  (let ((result (apply #'slot-missing (class-of instance) instance name (if new 'setf operation) new)))
    (case operation
      (slot-value result)
      (slot-boundp (and result t))
      (slot-makunbound instance)
      (t (car new)))))

(defgeneric slot-missing (class instance name operation &optional new)
  (:documentation "Is called when an object lacks the slot that an operation names.")
  (:method (class instance name operation &optional new)
    (error "~s has no slot named ~s" instance name)))

(defmacro with-slots (entries instance &body body)
  "Runs the body with symbols standing for slots. An entry is a name, or (symbol name)."
  (%with-temporaries (object)
    `(let ((,object ,instance))
       (symbol-macrolet ,(mapcar (lambda (entry)
                                   (destructuring-bind (symbol name) (if (consp entry) entry (list entry entry))
                                     `(,symbol (slot-value ,object ',name))))
                                 entries)
         ,@body))))

(defmacro with-accessors (entries instance &body body)
  "Runs the body with symbols standing for calls of accessors. An entry is (symbol accessor)."
  (%with-temporaries (object)
    `(let ((,object ,instance))
       (symbol-macrolet ,(mapcar (lambda (entry)
                                   (destructuring-bind (symbol accessor) entry
                                     `(,symbol (,accessor ,object))))
                                 entries)
         ,@body))))

(defgeneric make-load-form (object &optional environment)
  (:documentation "Gives a form that makes a like object, and perhaps one that initializes it.")
  (:method ((object standard-object) &optional environment) (%no-load-form object))
  (:method ((object structure-object) &optional environment) (%no-load-form object))
  (:method ((object condition) &optional environment) (%no-load-form object))
  (:method ((class class) &optional environment)
    (if (eq (find-class (%class-name class) nil) class)
        `(find-class ',(%class-name class))
        (%no-load-form class))))

(defun %no-load-form (object)
  (error "~s needs a method of MAKE-LOAD-FORM to be written to a file" object))

(defun make-load-form-saving-slots (object &key (slot-names nil has-names) environment)
  "Gives forms that make an object of the same class, and give it the same values in some slots."
  (declare (ignore environment))
  (unless has-names
    (setq slot-names (remove-if #'consp (%class-fields (class-of object)))))
  (values `(allocate-instance (find-class ',(%class-name (class-of object))))
          `(progn ,@(mapcar (lambda (name)
                              (if (slot-boundp object name)
                                  `(setf (slot-value ',object ',name) ',(slot-value object name))
                                  `(slot-makunbound ',object ',name)))
                            slot-names))))
