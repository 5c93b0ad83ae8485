;;; Restarts, and the operators that offer them. A restart is a structure of a name, a function, a
;;; report and a test.

(defvar %*restarts* nil)

(defvar %*restart-layout*
  (%define-layout '%restart nil nil '(name function report test) #'%print-restart nil))

(deftype restart ()
  '(satisfies %restart-p))

(defun %restart-p (object)
  (eq (%layout-of object) %*restart-layout*))

(defun %print-restart (restart stream)
  (let ((report (%field restart 'report)))
    (cond (*print-escape* (format stream "#<RESTART ~s>" (restart-name restart)))
          (report (funcall report stream))
          (t (princ (restart-name restart) stream)))))

(defun %make-restart (name function &key report-function test-function interactive-function)
  (declare (ignore interactive-function))
  (funcall (%constructor %*restart-layout*) name function report-function test-function))

(defun restart-name (restart)
  "Gives the name of a restart."
  (%field restart 'name))

(defun compute-restarts (&optional condition)
  "Gives a list of the restarts in force, innermost first."
  (remove-if-not (lambda (restart) (funcall (or (%field restart 'test) (constantly t)) condition))
                 %*restarts*))

(defun find-restart (name &optional condition)
  "Gives the innermost restart with a name, or NIL."
  (find name (compute-restarts condition) :key (and (symbolp name) #'restart-name)))

(defun %active-restart (name &optional condition)
  (or (find-restart name condition)
      (error '%simple-control-error :format-control "there is no restart named ~s"
                                    :format-arguments (list name))))

(defun invoke-restart (restart &rest arguments)
  "Calls the function of a restart, or of the innermost one with a name."
  (apply (%field (if (symbolp restart) (%active-restart restart) restart) 'function) arguments))

(defmacro restart-bind (bindings &body body)
  "Runs the body with restarts, which are called before anything is unwound."
  `(let ((%*restarts* (list* ,@(mapcar (lambda (binding) `(%make-restart ',(car binding) ,@(cdr binding)))
                                       bindings)
                             %*restarts*)))
     (progn ,@body)))

(defun %restart-options (body)
  "Gives the options of a clause of RESTART-CASE as RESTART-BIND takes them, and the rest of its body."
  (do ((options nil) (body body (cddr body)))
      ((not (and (cdr body) (member (car body) '(:report :test :interactive)))) (values options body))
    (let ((value (cadr body)))
      (push (if (stringp value) `(lambda (stream) (write-string ,value stream)) `#',value) options)
      (push (case (car body) (:report :report-function) (:test :test-function) (t :interactive-function))
            options))))

(defmacro restart-case (form &rest clauses)
  "Evaluates a form. If a clause's restart is invoked, unwinds and runs that clause."
  (let ((done (%temporary)) (bindings nil) (exits nil))
    (dolist (clause clauses)
      (destructuring-bind (name lambda-list &body body) clause
        (multiple-value-bind (options body) (%restart-options body)
          (let ((exit (%temporary)))
            (push `(,name (lambda (&rest arguments) (return-from ,exit arguments)) ,@options) bindings)
            (push `(,exit (lambda ,lambda-list ,@body)) exits)))))
    (let ((code `(restart-bind ,(nreverse bindings) ,form)))
      (dolist (exit exits `(block ,done ,code))
        (setq code `(apply ,(second exit) (block ,(first exit) (return-from ,done ,code))))))))

(defmacro with-simple-restart ((name control &rest arguments) &body body)
  "Runs the body with a restart that leaves it, giving NIL and T."
  (let ((stream (%temporary)))
    `(restart-case (progn ,@body)
       (,name () :report (lambda (,stream) (format ,stream ,control ,@arguments))
         (values nil t)))))

(defun %try-restart (name condition &rest arguments)
  (let ((restart (find-restart name condition)))
    (and restart (apply #'invoke-restart restart arguments))))

(defun continue (&optional condition)
  "Invokes the restart CONTINUE, if there is one."
  (%try-restart 'continue condition))

(defun use-value (value &optional condition)
  "Invokes the restart USE-VALUE, if there is one."
  (%try-restart 'use-value condition value))

(defun store-value (value &optional condition)
  "Invokes the restart STORE-VALUE, if there is one."
  (%try-restart 'store-value condition value))

(defun abort (&optional condition)
  "Invokes the restart ABORT."
  (invoke-restart (%active-restart 'abort condition)))

(defun muffle-warning (&optional condition)
  "Invokes the restart MUFFLE-WARNING."
  (invoke-restart (%active-restart 'muffle-warning condition)))

(defun warn (datum &rest arguments)
  "Signals a warning, and reports it on *ERROR-OUTPUT* unless a handler muffles it."
  (let ((condition (%designated-condition datum arguments 'simple-warning)))
    (unless (typep condition 'warning)
      (error 'type-error :datum condition :expected-type 'warning))
    (with-simple-restart (muffle-warning "Ignore the warning.")
      (signal condition)
      (format *error-output* "~&WARNING: ~a~%" condition))
    nil))

(defun cerror (control datum &rest arguments)
  "Signals an error from which the restart CONTINUE returns."
  (with-simple-restart (continue "~?" control arguments)
    (apply #'error datum arguments))
  nil)

(defmacro assert (test &optional places &rest complaint)
  "Signals an error unless a form is true. The restart CONTINUE tries it again."
  (declare (ignore places))
  (%with-temporaries (again)
    `(tagbody
        ,again
        (unless ,test
          (%assertion-failed ,@(or complaint `("the assertion ~s failed" ',test)))
          (go ,again)))))

(defun %assertion-failed (&rest complaint)
  (with-simple-restart (continue "Test the assertion again.")
    (apply #'error complaint)))

(defun %replacement-value (place value type description)
  (restart-case (error 'simple-type-error
                       :datum value :expected-type type
                       :format-control "the value of ~s is ~s, which is not ~a"
                       :format-arguments (list place value (or description (format nil "of type ~s" type))))
    (store-value (new) :report "Supply another value." new)))

(defmacro check-type (place type &optional description)
  "Signals an error unless a place holds a value of a type. The restart STORE-VALUE replaces it."
  (%with-temporaries (again)
    `(tagbody
        ,again
        (unless (typep ,place ',type)
          (setf ,place (%replacement-value ',place ,place ',type ,description))
          (go ,again)))))
