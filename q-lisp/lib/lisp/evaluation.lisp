;;; Proclamations, symbol macros, and the functions that stand for the compiler.

(defun proclaim (specifier)
  "Makes a declaration global. Those of types and of optimisation change nothing."
  (unless (list-length specifier)
    (%type-error specifier '(satisfies list-length)))
  (let ((identifier (car specifier)) (names (cdr specifier)))
    (case identifier
      (special (dolist (name names) (%proclaim-special name)))
      ((inline notinline) (dolist (name names) (%proclaim-inline name (eq identifier 'inline))))
      (declaration (dolist (name names) (%proclaim-declaration name)))
      (t (unless (%declaration-p identifier)
           (%unknown-declaration specifier)))))
  nil)

(defun %proclaim-declaration (name)
  (when (%meaning name :type)
    (error "~s names a type, so it cannot name a declaration" name))
  (%set-meaning name :declaration t))

(defun %unknown-declaration (specifier)
  (warn "unknown declaration ~s" specifier))

(defmacro declaim (&rest specifiers)
  "Proclaims declarations."
  `(eval-when (:compile-toplevel :load-toplevel :execute)
     ,@(mapcar (lambda (specifier) `(proclaim ',specifier)) specifiers)))

(defmacro define-symbol-macro (name expansion)
  "Makes a symbol stand for a form."
  `(eval-when (:compile-toplevel :load-toplevel :execute)
     (%define-symbol-macro ',name ',expansion)))

(defun %set-macro-function (name second &optional (expander second))
  (%defmacro name expander)
  expander)

(defun %expand-or-defer (expander form environment)
  "Gives an expansion, or a form that signals the error that the expander met."
  (handler-bind ((error (lambda (condition) (return-from %expand-or-defer `(error ',condition)))))
    (funcall expander form environment)))

(defun compile (name &optional (definition (fdefinition name) is-given))
  "Makes a function of a lambda expression, and tells whether that warned, and of more than style."
  (let ((has-warned nil) (has-failed nil))
    (unless (functionp definition)
      (unless (and (consp definition) (eq (car definition) 'lambda))
        (%type-error definition '(or function (cons (eql lambda)))))
      (handler-bind ((warning (lambda (warning)
                                (setq has-warned t)
                                (unless (typep warning 'style-warning) (setq has-failed t)))))
        (setq definition (eval `(function ,definition)))))
    (cond ((not (and name is-given)))
          ((and (symbolp name) (macro-function name)) (%defmacro name definition))
          (t (%defun name definition)))
    (values (or name definition) has-warned has-failed)))

(defun function-lambda-expression (function)
  "Gives NIL, T and NIL, since a function keeps no source and may be a closure."
  (if (functionp function) (values nil t nil) (%type-error function 'function)))
