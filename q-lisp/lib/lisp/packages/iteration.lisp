;;; Going through the symbols of packages.

(defun %symbols-with-status (package status)
  (if (eq status :inherited)
      (remove-if-not (lambda (symbol) (eq (nth-value 1 (find-symbol (symbol-name symbol) package)) status))
                     (mapcan (lambda (used) (%present-symbols used t)) (package-use-list package)))
      (%present-symbols package (eq status :external))))

(defun %symbols (package &rest statuses)
  (mapcan (lambda (status) (%symbols-with-status package status)) statuses))

(defmacro do-symbols ((variable &optional (package '*package*) result) &body body)
  "Runs the body for each symbol that is accessible in a package."
  `(dolist (,variable (%symbols ,package :internal :external :inherited) ,result) ,@body))

(defmacro do-external-symbols ((variable &optional (package '*package*) result) &body body)
  "Runs the body for each external symbol of a package."
  `(dolist (,variable (%symbols ,package :external) ,result) ,@body))

(defmacro do-all-symbols ((variable &optional result) &body body)
  "Runs the body for each symbol that is present in any package."
  `(dolist (,variable (mapcan (lambda (package) (%symbols package :internal :external)) (list-all-packages))
            ,result)
     ,@body))

(defun %package-entries (packages statuses)
  (let ((entries nil))
    (dolist (package (if (listp packages) packages (list packages)) (nreverse entries))
      (dolist (status statuses)
        (dolist (symbol (%symbols-with-status package status))
          (push (list t symbol status (%package package)) entries))))))

(defmacro with-package-iterator ((name packages &rest statuses) &body body)
  "Defines a local macro that gives true, a symbol, its status and its package, and at last NIL."
  (when (or (null statuses) (set-difference statuses '(:internal :external :inherited)))
    (%syntax-error "expected some of :INTERNAL, :EXTERNAL and :INHERITED, but found ~s" statuses))
  (%with-temporaries (entries)
    `(let ((,entries (%package-entries ,packages ',statuses)))
       (macrolet ((,name () '(values-list (or (pop ,entries) '(nil)))))
         ,@body))))

(defun find-all-symbols (name)
  "Gives a list of the symbols with a name in any package."
  (let ((symbols nil))
    (dolist (package (list-all-packages) symbols)
      (multiple-value-bind (symbol status) (find-symbol (string name) package)
        (when status
          (pushnew symbol symbols))))))

(defun copy-symbol (symbol &optional with-contents)
  "Makes a symbol with the same name, and perhaps the same value, function and properties."
  (let ((copy (make-symbol (symbol-name symbol))))
    (when with-contents
      (when (boundp symbol) (set copy (symbol-value symbol)))
      (when (fboundp symbol) (setf (symbol-function copy) (symbol-function symbol)))
      (setf (symbol-plist copy) (copy-list (symbol-plist symbol))))
    copy))
