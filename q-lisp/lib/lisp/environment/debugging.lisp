;;; Tracing calls, and looking at names and code.

(defvar %*traced* '()
  "For each traced name, a list of it, its own function, and the one that stands in for that.")

(defvar %*trace-depth* 0)

(defmacro trace (&rest names)
  "Has calls of the named functions written to *TRACE-OUTPUT*. With no names, lists those traced."
  `(%trace ',names))

(defmacro untrace (&rest names)
  "Stops tracing the named functions, or all."
  `(%untrace ',names))

(defun %trace (names)
  (dolist (name names (or names (mapcar #'car %*traced*)))
    (when (and (symbolp name) (macro-function name))
      (error "~s is a macro, and only functions can be traced" name))
    (%untrace (list name))
    (let* ((function (fdefinition name)) (tracer (%disguise (%tracer name function) function)))
      (setf (fdefinition name) tracer)
      (push (list name function tracer) %*traced*))))

(defun %untrace (names)
  (dolist (entry %*traced* t)
    (destructuring-bind (name function tracer) entry
      (when (or (null names) (member name names :test #'equal))
        (setq %*traced* (remove entry %*traced*))
        (when (and (fboundp name) (eq (fdefinition name) tracer))
          (setf (fdefinition name) function))))))

(defun %disguise (tracer function)
  "A tracer as it stands in for a function. That of a generic function has the same methods."
  (if (%generic-state function)
      (let ((twin (%make-generic-function (class-of function) (%generic-state function))))
        (%remember-method twin '() tracer)
        twin)
      tracer))

(defun %tracer (name function)
  (flet ((report (control &rest arguments)
           (let ((depth %*trace-depth*) (%*trace-depth* nil))
             (format *trace-output* "~&~va~d: ~?~%" (* 2 depth) "" depth control arguments))))
    (lambda (&rest arguments)
      ;; The depth is NIL while a report is written, which may itself call what is traced.
      (if %*trace-depth*
          (let ((results (progn (report "~s" (cons name arguments))
                                (let ((%*trace-depth* (1+ %*trace-depth*)))
                                  (multiple-value-list (apply function arguments))))))
            (report "~s returned~{ ~s~}" name results)
            (values-list results))
          (apply function arguments)))))

(defmacro step (form)
  "Evaluates a form. There is no debugger, so it does not stop."
  `(let () ,form))

(defun apropos-list (string &optional package)
  "The symbols whose names hold a string, in either case: all, or those accessible in a package."
  (let ((string (string string)) (found (make-hash-table :test 'eq)) (symbols '()))
    (dolist (package (if package (list package) (list-all-packages)))
      (do-symbols (symbol package)
        (when (and (search string (symbol-name symbol) :test #'char-equal)
                   (not (shiftf (gethash symbol found) t)))
          (push symbol symbols))))
    (stable-sort symbols #'string<)))

(defun apropos (string &optional package)
  "Writes the symbols that APROPOS-LIST gives, and what each names."
  (dolist (symbol (apropos-list string package) (values))
    (format t "~&~s~@[ (~(~a~))~]~:[~; (variable)~]~%" symbol (%operator-kind symbol) (boundp symbol))))

(defun %operator-kind (symbol)
  (cond ((special-operator-p symbol) "special operator")
        ((macro-function symbol) "macro")
        ((fboundp symbol) "function")))

(defun disassemble (designator)
  "Writes the instructions of a function, a function name or a lambda expression."
  (let* ((function (cond ((functionp designator) designator)
                         ((and (consp designator) (eq (car designator) 'lambda)) (eval designator))
                         ((and (symbolp designator) (macro-function designator)))
                         (t (fdefinition designator))))
         (lines (%instructions function)))
    (format t "~&; ~s~:[ is built in~;~]~%~{~a~%~}" function lines lines)))
