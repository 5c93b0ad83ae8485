;;; The less common macros and functions for control, evaluation and definition.

(defmacro %with-temporaries (names &body body)
  "Binds each name to a new symbol. Unlike GENSYM it leaves the counter alone."
  `(let ,(mapcar (lambda (name) `(,name (make-symbol ,(symbol-name name)))) names)
     ,@body))

(defun %temporary (&optional ignored)
  "Makes a symbol for a macro's own use. The argument lets it be mapped over a list."
  (declare (ignore ignored))
  (make-symbol "TEMPORARY"))

(defun %syntax-error (control &rest arguments)
  (error '%simple-program-error :format-control control :format-arguments arguments))

(defun %split-body (body)
  "Gives the declarations of a body, and its other forms."
  (do ((declarations nil (cons (pop body) declarations)))
      ((not (and (consp (car body)) (eq (caar body) 'declare)))
       (values (nreverse declarations) body))))

(defmacro prog2 (first second &body others)
  "Evaluates the forms, and gives the value of the second."
  `(progn ,first (prog1 ,second ,@others)))

(defmacro prog (bindings &body body)
  "Combines a block named NIL, a LET and a TAGBODY."
  (multiple-value-bind (declarations statements) (%split-body body)
    `(block nil (let ,bindings ,@declarations (tagbody ,@statements)))))

(defmacro prog* (bindings &body body)
  "Combines a block named NIL, a LET* and a TAGBODY."
  (multiple-value-bind (declarations statements) (%split-body body)
    `(block nil (let* ,bindings ,@declarations (tagbody ,@statements)))))

(defmacro multiple-value-setq (variables form)
  "Assigns the values of a form to variables, and gives the first."
  `(values ,(if variables `(setf (values ,@variables) ,form) form)))

(defmacro nth-value (index form)
  "Gives the value of a form with an index."
  (if (typep index '(integer 0 9))
      (let ((variables (mapcar #'%temporary (make-list (1+ index)))))
        `(multiple-value-bind ,variables ,form ,@(last variables)))
      `(nth ,index (multiple-value-list ,form))))

(defun %case-clauses (clauses)
  "Puts every key in a list, so that none makes a default clause."
  (mapcar (lambda (clause) (if (listp (car clause)) clause (cons (list (car clause)) (cdr clause))))
          clauses))

(defmacro ecase (form &rest clauses)
  "Like CASE, but it is an error if no clause applies."
  (let ((value (%temporary)) (clauses (%case-clauses clauses)))
    `(let ((,value ,form))
       (case ,value
         ,@clauses
         (t (error 'type-error :datum ,value
                               :expected-type '(member ,@(apply #'append (mapcar #'car clauses)))))))))

(defmacro typecase (form &rest clauses)
  "Evaluates the forms of the first clause whose type the value has."
  (let ((value (%temporary)))
    `(let ((,value ,form))
       (cond ,@(mapcar (lambda (clause)
                         `(,(if (member (car clause) '(t otherwise)) t `(typep ,value ',(car clause)))
                           (progn ,@(cdr clause))))
                       clauses)))))

(defmacro etypecase (form &rest clauses)
  "Like TYPECASE, but it is an error if no clause applies."
  (let ((value (%temporary)))
    `(let ((,value ,form))
       (typecase ,value
         ,@clauses
         (t (error 'type-error :datum ,value :expected-type '(or ,@(mapcar #'car clauses))))))))

(defun proclaim (specifier)
  "Makes a declaration global. Only SPECIAL changes what code does."
  (when (eq (car specifier) 'special)
    (mapc #'%proclaim-special (cdr specifier)))
  nil)

(defmacro declaim (&rest specifiers)
  "Proclaims declarations."
  `(progn ,@(mapcar (lambda (specifier) `(proclaim ',specifier)) specifiers)))

(defmacro define-symbol-macro (name expansion)
  "Makes a symbol stand for a form."
  `(progn (%set-meaning ',name :symbol-macro ',expansion) ',name))

(defun %set-macro-function (name &rest arguments)
  (let ((expander (car (last arguments))))
    (%defmacro name expander)
    expander))

(defmacro define-compiler-macro (name lambda-list &body body)
  "Records an optional expansion for calls of a function. The compiler does not use it."
  (if (symbolp name)
      `(let ((expander (%expander ,name ,lambda-list ,@body)))
         (%set-meaning ',name :compiler-macro expander)
         ',name)
      `',name))

(defun compiler-macro-function (name &optional environment)
  "Gives the compiler macro with a name, or NIL."
  (declare (ignore environment))
  (and (symbolp name) (%meaning name :compiler-macro)))

(defun compile (name &optional (definition (fdefinition name)))
  "Makes a function of a lambda expression. All functions are compiled already."
  (let ((function (coerce definition 'function)))
    (when (and name (not (eq function (and (fboundp name) (fdefinition name)))))
      (setf (fdefinition name) function))
    (values (or name function) nil nil)))

(defun complement (function)
  "Gives a function that is true where another is false."
  (lambda (&rest arguments) (not (apply function arguments))))

(defun constantly (value)
  "Gives a function that always gives the value."
  (lambda (&rest arguments) (declare (ignore arguments)) value))

(defun maphash (function table)
  "Calls a function on the key and value of each entry of a hash table."
  (let ((position 0))
    (tagbody
     next
       (multiple-value-bind (after key value) (%next-entry table position)
         (unless after (return-from maphash nil))
         (setq position after)
         (funcall function key value))
       (go next))))

(defmacro with-hash-table-iterator ((name table) &body body)
  "Defines a local macro that gives true, a key and a value for each entry, and then NIL."
  (%with-temporaries (entries position)
    `(let ((,entries ,table) (,position 0))
       (macrolet ((,name ()
                    '(multiple-value-bind (after key value) (%next-entry ,entries ,position)
                      (when after
                        (setq ,position after)
                        (values t key value)))))
         ,@body))))
