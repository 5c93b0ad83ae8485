;;; Places, and the macros that change them. SETF itself is in Rust.

(defmacro define-setf-expander (name lambda-list &body body)
  "Defines how to store into a call, by a body that gives what GET-SETF-EXPANSION does."
  (%place-definition name `(%expander ,name ,lambda-list ,@body) (%body-documentation body)))

(defun %place-definition (name method documentation)
  `(eval-when (:compile-toplevel :load-toplevel :execute)
     (%set-meaning ',name :place ,method)
     ,@(and documentation `((%document ',name 'setf ,documentation)))
     ',name))

(defmacro defsetf (name method &rest more)
  "Defines how to store into a call: by a function's name, or by a template for the store."
  (if (listp method)
      (destructuring-bind (stores &body body) more
        (%place-definition name
                           `(%template-expander ,(length stores) (%expander ,name (,stores ,@method) ,@body))
                           (%body-documentation body)))
      (destructuring-bind (&optional documentation) more
        (%place-definition name `',method documentation))))

(defun %evaluated-once (forms)
  "Gives what stands for each of the forms, and the bindings for that. Constants stand for themselves."
  (let ((operands nil) (bindings nil))
    (dolist (form forms (values (nreverse operands) (nreverse bindings)))
      (cond ((constantp form) (push form operands))
            (t (push (%temporary) operands)
               (push (list (car operands) form) bindings))))))

(defun %template-expander (store-count template)
  (lambda (place environment)
    (multiple-value-bind (operands bindings) (%evaluated-once (cdr place))
      (let ((stores (mapcar #'%temporary (make-list store-count))))
        (values (mapcar #'first bindings) (mapcar #'second bindings) stores
                (funcall template (list* (car place) stores operands) environment)
                (cons (car place) operands))))))

(defun %modification (place environment before function after)
  "A form that stores the result of a function on the forms BEFORE, the place and the forms AFTER."
  (multiple-value-bind (temporaries forms stores setter getter) (get-setf-expansion place environment)
    (multiple-value-bind (first-operands first-bindings) (%evaluated-once before)
      (multiple-value-bind (last-operands last-bindings) (%evaluated-once after)
        `(let* (,@first-bindings ,@(mapcar #'list temporaries forms) ,@last-bindings)
           ,(%receiving stores `(,function ,@first-operands ,getter ,@last-operands) setter))))))

(defmacro define-modify-macro (name lambda-list function &optional documentation)
  "Defines a macro that stores in a place the result of a function on its value."
  (let ((rest (member '&rest lambda-list)) (variables nil))
    (dolist (parameter (ldiff lambda-list rest))
      (unless (eq parameter '&optional)
        (push (if (consp parameter) (car parameter) parameter) variables)))
    (%with-temporaries (place environment)
      `(defmacro ,name (&environment ,environment ,place ,@lambda-list)
         ,@(and documentation (list documentation))
         (%modification ,place ,environment nil ',function (list* ,@(reverse variables) ,(cadr rest)))))))

(defmacro pushnew (item place &rest options &environment environment)
  "Pushes an item on the list in a place, unless it is there already."
  (%modification place environment (list item) 'adjoin options))

(defun %open-places (places environment)
  "Gives, for each place, a list of its bindings, store variables, setter and getter."
  (mapcar (lambda (place)
            (multiple-value-bind (temporaries forms stores setter getter)
                (get-setf-expansion place environment)
              (list (mapcar #'list temporaries forms) stores setter getter)))
          places))

(defun %receiving (stores form body)
  (if (= (length stores) 1)
      `(let ((,(car stores) ,form)) ,body)
      `(multiple-value-bind ,stores ,form ,body)))

(defun %storing (places forms)
  "A form that evaluates all the forms, and then stores them in places that have been opened."
  (let ((body `(progn ,@(mapcar #'third places) nil)))
    (dolist (store (nreverse (mapcar #'cons places forms)) body)
      (setq body (%receiving (second (car store)) (cdr store) body)))))

(defmacro rotatef (&rest places &environment environment)
  "Moves the value of each place to the one before it, and that of the first to the last."
  (let* ((places (%open-places places environment))
         (getters (mapcar #'fourth places)))
    `(let* ,(apply #'append (mapcar #'first places))
       ,(%storing places (append (cdr getters) (list (car getters)))))))

(defmacro shiftf (place next &rest others &environment environment)
  "Moves each value to the place before it, and gives the old value of the first place."
  (let* ((others (cons next others))
         (places (%open-places (cons place (butlast others)) environment))
         (getters (mapcar #'fourth places)))
    `(let* ,(apply #'append (mapcar #'first places))
       (prog1 ,(car getters) ,(%storing places (append (cdr getters) (last others)))))))

(defmacro psetf (&rest pairs &environment environment)
  "Evaluates all the values, and then stores them in the places."
  (when (oddp (length pairs))
    (%syntax-error "PSETF needs a value for each place"))
  (labels ((expand (pairs setters)
             (if pairs
                 (destructuring-bind ((bindings stores setter getter))
                     (%open-places (list (car pairs)) environment)
                   (declare (ignore getter))
                   `(let* ,bindings
                      ,(%receiving stores (cadr pairs) (expand (cddr pairs) (cons setter setters)))))
                 `(progn ,@(nreverse setters) nil))))
    (expand pairs nil)))

(define-setf-expander values (&rest places &environment environment)
  (let* ((places (%open-places places environment))
         (bindings (apply #'append (mapcar #'first places))))
    (values (mapcar #'first bindings)
            (mapcar #'second bindings)
            (mapcar (lambda (place) (or (caadr place) (%temporary))) places)
            `(let ,(apply #'append (mapcar #'cdadr places)) (values ,@(mapcar #'third places)))
            `(values ,@(mapcar #'fourth places)))))

(define-setf-expander the (type place &environment environment)
  (multiple-value-bind (temporaries forms stores setter getter) (get-setf-expansion place environment)
    (values temporaries forms stores setter `(the ,type ,getter))))

(define-setf-expander apply (function &rest arguments)
  (unless (and (consp function) (eq (car function) 'function))
    (%syntax-error "expected #'name in a place made with APPLY, but found ~s" function))
  (let ((temporaries (mapcar #'%temporary arguments)) (new (%temporary)))
    (values temporaries arguments (list new)
            `(apply #'(setf ,(cadr function)) ,new ,@temporaries)
            `(apply ,function ,@temporaries))))

(define-setf-expander getf (place key &optional default &environment environment)
  (multiple-value-bind (temporaries forms stores setter getter) (get-setf-expansion place environment)
    (%with-temporaries (indicator fallback new)
      (values `(,@temporaries ,indicator ,fallback) `(,@forms ,key ,default) (list new)
              (%receiving stores `(%putf ,getter ,indicator ,new) `(progn ,setter ,new))
              `(getf ,getter ,indicator ,fallback)))))

(defun %byte-place (reader writer specifier place environment)
  (multiple-value-bind (temporaries forms stores setter getter) (get-setf-expansion place environment)
    (%with-temporaries (field new)
      (values (cons field temporaries) (cons specifier forms) (list new)
              (%receiving stores `(,writer ,new ,field ,getter) `(progn ,setter ,new))
              `(,reader ,field ,getter)))))

(define-setf-expander ldb (specifier place &environment environment)
  (%byte-place 'ldb 'dpb specifier place environment))

(define-setf-expander mask-field (specifier place &environment environment)
  (%byte-place 'mask-field 'deposit-field specifier place environment))

(defmacro remf (place key &environment environment)
  "Removes a key from the property list in a place, and tells whether it was there."
  (multiple-value-bind (temporaries forms stores setter getter) (get-setf-expansion place environment)
    (%with-temporaries (indicator found)
      `(let* (,@(mapcar #'list temporaries forms) (,indicator ,key))
         (multiple-value-bind (,(car stores) ,found) (%without-property ,getter ,indicator)
           ,setter
           ,found)))))
