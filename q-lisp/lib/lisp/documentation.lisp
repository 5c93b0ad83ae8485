;;; Where documentation strings are kept.

;;; For each kind of definition, a table from a name or an object to its string.
(defvar %*documentation* nil)

(defun %document (name kind string)
  "Records a documentation string, and gives it."
  (let ((table (or (getf %*documentation* kind)
                   (setf (getf %*documentation* kind) (make-hash-table :test #'equal)))))
    (setf (gethash name table) string)))

(defun %documentation (name kind)
  (let ((table (getf %*documentation* kind)))
    (and table (values (gethash name table)))))
