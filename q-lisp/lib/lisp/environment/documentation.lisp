;;; Reading and changing documentation strings.

(defgeneric documentation (object kind)
  (:documentation "The documentation string of an object, or of one kind of definition of a name.")
  (:method (object kind)
    (multiple-value-bind (key kind) (%documentation-key object kind)
      (or (%documentation key kind)
          (and (eq kind 'function) (symbolp key) (%standard-documentation key))))))

(defgeneric (setf documentation) (string object kind)
  (:documentation "Changes the documentation string of an object or a name.")
  (:method (string object kind)
    (unless (or (null string) (stringp string))
      (%type-error string '(or string null)))
    (multiple-value-call #'%document (%documentation-key object kind) string)))

(defun %documentation-key (object kind)
  "The name or object, and the kind, under which a string is kept. A name and what it names share one."
  (cond ((not (member kind '(t function type))) (values object kind))
        ((functionp object) (let ((name (%name-of-function object)))
                              (if name (values name 'function) (values object t))))
        ((not (typep object 'class)) (values object kind))
        ((eq (find-class (class-name object) nil) object) (values (class-name object) 'type))
        (t (values object t))))

(defun %name-of-function (function)
  "The name that a function was defined with, if that still names it."
  (let* ((title (%function-title function))
         (names (if (%generic-name function)
                    (list (%generic-name function))
                    (and title (append (find-all-symbols title) (find-all-symbols (string-upcase title)))))))
    (find-if (lambda (name)
               (and (fboundp name)
                    (eq function (or (and (symbolp name) (macro-function name)) (%own-function name)))))
             names)))

(defun %standard-documentation (name)
  (let ((text (%library-text name)))
    (cond (text (%definition-documentation
                 (with-standard-io-syntax
                   (let ((*package* (symbol-package '%library-text))) (read-from-string text)))))
          ((%macro-documentation name))
          ((and (eq (symbol-package name) (symbol-package 'car)) (%own-function name))
           (%builtin-documentation (%own-function name))))))

(defun %definition-documentation (definition)
  (let ((body (cdddr definition)))
    (if (eq (car definition) 'defgeneric)
        (cadr (assoc :documentation body))
        (and (stringp (car body)) (cdr body) (car body)))))
