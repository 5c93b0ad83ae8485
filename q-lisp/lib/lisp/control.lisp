;;; The less common macros and functions for control, and helpers for all of the library's macros.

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
  (dolist (variable variables)
    (unless (symbolp variable)
      (%syntax-error "expected a variable, but found ~s" variable)))
  `(values ,(if variables `(setf (values ,@variables) ,form) form)))

(defmacro nth-value (index form)
  "Gives the value of a form with an index."
  (if (and (integerp index) (<= 0 index 9))
      (let ((variables (mapcar #'%temporary (make-list (1+ index)))))
        `(multiple-value-bind ,variables ,form ,@(last variables)))
      `(nth ,index (multiple-value-list ,form))))

(defun %case-clauses (clauses)
  "Puts every key in a list, so that none makes a default clause."
  (mapcar (lambda (clause)
            (if (or (atom clause) (listp (car clause))) clause (cons (list (car clause)) (cdr clause))))
          clauses))

(defun %exhaustive-case (value clauses failure)
  "A CASE on a variable. FAILURE makes the last clause's form from the type that the others cover."
  (let ((clauses (%case-clauses clauses)))
    `(case ,value
       ,@clauses
       (t ,(funcall failure `(member ,@(apply #'append (mapcar #'car clauses))))))))

(defun %type-clauses (value clauses)
  (mapcar (lambda (clause)
            (unless (consp clause)
              (%syntax-error "expected (type form ...), but found ~s" clause))
            `(,(or (eq (car clause) t) `(typep ,value ',(car clause))) (progn ,@(cdr clause))))
          clauses))

(defun %exhaustive-typecase (value clauses failure)
  "Like %EXHAUSTIVE-CASE, for types."
  `(cond ,@(%type-clauses value clauses)
         (t ,(funcall failure `(or ,@(mapcar #'car clauses))))))

(defun %checked-choice (choose form clauses)
  (let ((value (%temporary)))
    `(let ((,value ,form))
       ,(funcall choose value clauses (lambda (type) `(%type-error ,value ',type))))))

(defun %correctable-choice (choose place clauses environment)
  (multiple-value-bind (temporaries forms stores setter getter) (get-setf-expansion place environment)
    (%with-temporaries (value again done)
      `(let* ,(mapcar #'list temporaries forms)
         (block ,done
           (tagbody
              ,again
              (return-from ,done
                (let ((,value ,getter))
                  ,(funcall choose value clauses
                            (lambda (type)
                              `(progn ,(%receiving stores `(%corrected-key ',place ,value ',type) setter)
                                      (go ,again))))))))))))

(defun %corrected-key (place value type)
  (restart-case (error 'type-error :datum value :expected-type type)
    (store-value (new)
      :report (lambda (stream) (format stream "Supply a new value for ~s." place))
      :interactive (lambda () (list (eval (read *query-io*))))
      new)))

(defmacro ecase (form &rest clauses)
  "Like CASE, but it is an error if no clause applies."
  (%checked-choice #'%exhaustive-case form clauses))

(defmacro ccase (place &rest clauses &environment environment)
  "Like ECASE, but the restart STORE-VALUE gives the place a new value and tries again."
  (%correctable-choice #'%exhaustive-case place clauses environment))

(defmacro typecase (form &rest clauses)
  "Evaluates the forms of the first clause whose type the value has."
  (let ((value (%temporary)) (final (car (last clauses))))
    (when (and (consp final) (eq (car final) 'otherwise))
      (setq clauses `(,@(butlast clauses) (t ,@(cdr final)))))
    `(let ((,value ,form))
       (cond ,@(%type-clauses value clauses)))))

(defmacro etypecase (form &rest clauses)
  "Like TYPECASE, but it is an error if no clause applies."
  (%checked-choice #'%exhaustive-typecase form clauses))

(defmacro ctypecase (place &rest clauses &environment environment)
  "Like ETYPECASE, but the restart STORE-VALUE gives the place a new value and tries again."
  (%correctable-choice #'%exhaustive-typecase place clauses environment))

(defun complement (function)
  "Gives a function that is true where another is false."
  (lambda (&optional (a nil has-a) (b nil has-b) &rest others)
    (not (cond (others (apply function a b others))
               (has-b (funcall function a b))
               (has-a (funcall function a))
               (t (funcall function))))))

(defun constantly (value)
  "Gives a function that always gives the value."
  (lambda (&rest arguments) (declare (ignore arguments)) value))
