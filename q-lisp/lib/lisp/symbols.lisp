;;; Making symbols, and removing their properties.

(defvar %*gentemp-count* 0)

(defun gentemp (&optional (prefix "T") (package *package*))
  "Interns a new symbol, whose name is a prefix and a number."
  (unless (stringp prefix)
    (%type-error prefix 'string))
  (do () (nil)
    (multiple-value-bind (symbol status) (intern (format nil "~a~d" prefix (incf %*gentemp-count*)) package)
      (unless status (return symbol)))))

(defun remprop (symbol key)
  "Removes a property of a symbol, and tells whether it was there."
  (remf (symbol-plist symbol) key))
