;;; DEFSTRUCT. A slot is described by a list of its name, its default form and whether it is read-only.

(defun %joined-symbol (&rest parts)
  (intern (apply #'concatenate 'string (mapcar #'string parts))))

(defun %ancestors (layout)
  (third (multiple-value-list (%layout-parts layout))))

(defun %condition-layout-p (layout)
  (fifth (multiple-value-list (%layout-parts layout))))

(defun %structure-layout (name)
  (let ((layout (%meaning name :type)))
    (if (and (%layout-p layout) (not (%condition-layout-p layout)))
        layout
        (error "~s is not a structure type" name))))

(defun %slot-description (slot)
  (if (consp slot)
      (list (car slot) (cadr slot) (getf (cddr slot) :read-only))
      (list slot nil nil)))

(defun %included-slots (name overrides)
  (mapcar (lambda (slot) (or (assoc (car slot) overrides :test #'string=) slot))
          (%layout-parts (%structure-layout name))))

(defun %define-structure (name parent slots printer)
  "A structure inherits the printer of the one that it includes."
  (let ((parent (and parent (%structure-layout parent))))
    (multiple-value-bind (description inherited-printer ancestors) (and parent (%layout-parts parent))
      (declare (ignore description))
      (%define-layout name nil (and parent (cons parent ancestors)) (mapcar #'car slots)
                      (or printer inherited-printer) slots))))

(defun %define-accessor (name layout index read-only)
  ;; An accessor that the included structure has defined serves for this one too.
  (unless (and (fboundp name) (member (get name '%accessed) (%ancestors layout)))
    (%defun name (%reader layout index))
    (setf (get name '%accessed) layout)
    (unless read-only
      (let ((updater (make-symbol (concatenate 'string "SET-" (symbol-name name)))))
        (%defun updater (%writer layout index))
        (%set-meaning name :place updater)))))

(defun %keyword-constructor (name layout slots)
  (let ((variables (mapcar #'%temporary slots)) (make (%temporary)))
    `(let ((,make (%constructor ,layout)))
       (defun ,name (&key ,@(mapcar (lambda (slot variable)
                                      `((,(intern (string (car slot)) :keyword) ,variable) ,(cadr slot)))
                                    slots variables))
         (funcall ,make ,@variables)))))

(defun %positional-constructor (name layout slots lambda-list)
  (let ((section nil) (bound nil) (make (%temporary)))
    (flet ((with-default (parameter)
             (let* ((parts (if (consp parameter) parameter (list parameter)))
                    (variable (if (consp (car parts)) (cadar parts) (car parts))))
               (setq bound (list* variable (append (cddr parts) bound)))
               (cond ((member parameter lambda-list-keywords) (setq section parameter))
                     ((and (member section '(&optional &key)) (null (cdr parts)))
                      (list (car parts) (cadr (assoc variable slots))))
                     (t parameter)))))
      (let ((lambda-list (mapcar #'with-default lambda-list)))
        `(let ((,make (%constructor ,layout)))
           (defun ,name ,lambda-list
             (funcall ,make ,@(mapcar (lambda (slot) (if (member (car slot) bound) (car slot) (cadr slot)))
                                      slots))))))))

(defun %constructor-definition (arguments structure layout slots)
  "ARGUMENTS are those of a :CONSTRUCTOR option. One that takes all the slots in order is an instruction."
  (let ((name (if arguments (car arguments) (%joined-symbol "MAKE-" structure))))
    (cond ((null name) nil)
          ((null (cdr arguments))
           `(progn ,(%keyword-constructor name layout slots) (setf (get ',structure '%constructor) ',name)))
          ((equal (cadr arguments) (mapcar #'car slots)) `(%defun ',name (%constructor ,layout)))
          (t (%positional-constructor name layout slots (cadr arguments))))))

(defmacro defstruct (heading &rest slots)
  "Defines a type of structures, with its constructor, accessors, predicate and copier."
  (let* ((name (if (consp heading) (car heading) heading))
         (prefix (concatenate 'string (string name) "-"))
         (predicate (%joined-symbol name "-P"))
         (copier (%joined-symbol "COPY-" name))
         (slots (mapcar #'%slot-description (if (stringp (car slots)) (cdr slots) slots)))
         (layout (%temporary))
         (index -1)
         constructors parent printer)
    (dolist (option (and (consp heading) (cdr heading)))
      (let ((arguments (and (consp option) (cdr option))))
        (case (if (consp option) (car option) option)
          (:conc-name (setq prefix (or (car arguments) "")))
          (:constructor (push arguments constructors))
          (:predicate (when arguments (setq predicate (car arguments))))
          (:copier (when arguments (setq copier (car arguments))))
          (:include (setq parent (car arguments)
                          slots (append (%included-slots parent (mapcar #'%slot-description (cdr arguments)))
                                        slots)))
          (:print-object (setq printer `(lambda (object stream) (,(car arguments) object stream))))
          (:print-function (setq printer `(lambda (object stream) (,(car arguments) object stream 0))))
          ((:type :named :initial-offset) (%syntax-error "the option ~s is not built yet" option))
          (t (%syntax-error "unknown DEFSTRUCT option ~s" option)))))
    `(let ((,layout (%define-structure ',name ',parent ',slots ,printer)))
       ,@(mapcar (lambda (slot)
                   `(%define-accessor ',(%joined-symbol prefix (car slot)) ,layout ,(incf index) ',(caddr slot)))
                 slots)
       ,(and predicate `(%defun ',predicate (%predicate ,layout)))
       ,(and copier `(%defun ',copier #'copy-structure))
       ,@(mapcar (lambda (arguments) (%constructor-definition arguments name layout slots))
                 (or (nreverse constructors) '(nil)))
       ',name)))

(defun %read-structure (contents)
  "Makes the structure that #S stands for."
  (destructuring-bind (name &rest fields) contents
    (do ((arguments nil (list* (cadr tail) (intern (string (car tail)) :keyword) arguments))
         (tail fields (cddr tail)))
        ((endp tail)
         (apply (or (get name '%constructor) (error "~s is not a structure with a keyword constructor" name))
                (nreverse arguments))))))
