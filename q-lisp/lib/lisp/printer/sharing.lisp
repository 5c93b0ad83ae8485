;;; *PRINT-CIRCLE*. All is written twice, and the first time only to find what is met more than once.
;;;
;;; %*SHARING* is a cons of a table and the latest label, which is NIL in the first pass. The table
;;; gives an object :ONCE, :TWICE, or the label that it has been written with.

(defvar %*labelled* nil
  "The object whose label has just been seen to, which its logical block must not see to again.")

(defun %call-with-label (object stream function)
  "Writes an object's label if it has one, and calls a function of a stream unless that is enough."
  (if %*sharing*
      (when (%write-label object stream)
        (let ((%*labelled* object))
          (funcall function stream)))
      (let ((%*sharing* (list (make-hash-table :test 'eq))))
        (%call-with-label object (make-string-output-stream) function)
        (setf (cdr %*sharing*) 0)
        (%call-with-label object stream function))))

(defun %write-label (object stream)
  "Gives true if the object itself must follow."
  (let ((state (gethash object (car %*sharing*))))
    (cond ((null object) t)
          ((null (cdr %*sharing*))
           (setf (gethash object (car %*sharing*)) (if state :twice :once))
           (not state))
          ((integerp state) (format stream "#~d#" state) nil)
          ((eq state :twice)
           (format stream "#~d=" (setf (gethash object (car %*sharing*)) (incf (cdr %*sharing*))))
           t)
          (t t))))

(defun %is-shared-tail (tail stream)
  (if (cdr %*sharing*)
      (not (member (gethash tail (car %*sharing*)) '(nil :once)))
      (not (%write-label tail stream))))
