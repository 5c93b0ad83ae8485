;;; COMPILE-FILE. It does what the standard asks at compile time, and writes Lisp source for LOAD.

(defmacro with-compilation-unit ((&key override) &body body)
  "Runs the body. No warning is ever put off, so there is nothing to do at its end."
  `(progn ,override nil ,@body))

(defun compile-file-pathname (input-file &key output-file &allow-other-keys)
  "The file that COMPILE-FILE writes for the same arguments."
  (let ((default (make-pathname :type "qfasl" :defaults (%merged input-file))))
    (if output-file (merge-pathnames output-file default) default)))

(defun compile-file (input-file &key output-file (verbose *compile-verbose*) (print *compile-print*)
                                  (external-format :default))
  "Writes a file for LOAD. Gives its true name, whether there were warnings, and whether any was grave."
  (let* ((merged (%merged input-file))
         (path (or (%loadable-source merged) (%path merged)))
         (input (%source-stream (%file-source path merged external-format)))
         (target (compile-file-pathname input-file :output-file output-file))
         (*compile-file-pathname* (%from-root merged))
         (*compile-file-truename* (%native-pathname (%true-path path merged)))
         (*package* *package*)
         (*readtable* *readtable*)
         (has-warned nil)
         (has-failed nil))
    (when (equal (probe-file target) *compile-file-truename*)
      (%file-error target "compiling ~a would replace it"))
    (when verbose
      (format t "~&; compiling ~a~%" merged))
    (handler-bind (((or warning error)
                     (lambda (condition)
                       (setq has-warned t)
                       (unless (typep condition 'style-warning) (setq has-failed t)))))
      (with-open-file (output target :direction :output :if-exists :supersede)
        (%compile-stream input output print)))
    (values (truename target) has-warned has-failed)))

(defun %loadable-source (pathname)
  "The path of NAME.lisp, for a pathname with no type that names no file itself."
  (and (null (%pathname-type pathname))
       (not (%file-p (%path pathname) pathname))
       (%path (make-pathname :type "lisp" :defaults pathname))))

(defun %compile-stream (input output print)
  (write-line (%compiled-header) output)
  (do ((form (read input nil input) (read input nil input))) ((eq form input))
    (when print
      (let ((*print-length* 2) (*print-level* 2) (*print-readably* nil))
        (format t "~&; ~s~%" form)))
    (let ((forms (%process-form form nil '())))
      (when forms
        (%dump-form (if (cdr forms) `(progn ,@forms) (car forms)) output)))))

(defun %in-scopes (scopes form)
  "A form inside the heads of some LOCALLY, MACROLET and SYMBOL-MACROLET forms, innermost first."
  (dolist (head scopes form)
    (setq form `(,@head ,form))))

(defmacro %expansion-here (form &environment environment)
  `',(multiple-value-list (macroexpand-1 form environment)))

(defun %process-forms (forms is-evaluated scopes)
  (mapcan (lambda (form) (%process-form form is-evaluated scopes)) forms))

(defun %process-form (form is-evaluated scopes)
  "Does what a top-level form asks for at compile time, and gives a list of the forms for load time."
  (let ((operator (and (consp form) (car form))))
    (case operator
      (progn (%process-forms (cdr form) is-evaluated scopes))
      (eval-when (%process-eval-when (cadr form) (cddr form) is-evaluated scopes))
      (locally (%process-scope (list operator) (cdr form) is-evaluated scopes))
      ((macrolet symbol-macrolet) (%process-scope (list operator (cadr form)) (cddr form) is-evaluated scopes))
      (t (destructuring-bind (expansion is-expanded)
             (if (and operator (symbolp operator) (eq (symbol-package operator) (symbol-package 'car)))
                 (list form nil)
                 (eval (%in-scopes scopes `(%expansion-here ,form))))
           (cond (is-expanded (%process-form expansion is-evaluated scopes))
                 (t (setq form (%expand-own-macros form scopes))
                    (eval (%in-scopes scopes (if is-evaluated form (%compile-time-part form))))
                    (list form))))))))

(defun %process-scope (head body is-evaluated scopes)
  (multiple-value-bind (declarations forms) (%split-body body)
    (let* ((head (append head declarations))
           (forms (%process-forms forms is-evaluated (cons head scopes))))
      (and forms (list (append head forms))))))

(defun %process-eval-when (situations forms is-evaluated scopes)
  (flet ((has (new old) (or (member new situations) (member old situations))))
    (let ((is-now (or (has :compile-toplevel 'compile) (and is-evaluated (has :execute 'eval)))))
      (cond ((has :load-toplevel 'load) (%process-forms forms is-now scopes))
            (is-now (eval (%in-scopes scopes `(progn ,@forms)))
                    (mapcan #'%for-expanding forms))))))

(defun %for-expanding (form)
  "What must be kept of a form that is only for compile time, since a few macro forms may be left for loading to expand."
  (case (and (consp form) (car form))
    ((defmacro defun) (list `(unless (fboundp ',(cadr form)) ,form)))
    ((define-modify-macro define-setf-expander define-symbol-macro defsetf deftype) (list form))))

(defun %compile-time-part (form)
  "What must be evaluated when a form that is not expanded is compiled at top level."
  (case (and (consp form) (car form))
    ((declaim defclass defconstant define-compiler-macro define-condition define-modify-macro
      define-setf-expander define-symbol-macro defmacro defpackage defsetf defstruct deftype in-package)
     form)
    ((defparameter defvar) `(defvar ,(cadr form)))))
