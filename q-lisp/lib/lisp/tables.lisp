;;; Iteration over hash tables.

(defun maphash (function table)
  "Calls a function on the key and value of each entry of a hash table."
  (let ((position 0))
    (tagbody
     next
       (multiple-value-bind (after key value) (%next-entry table position)
         (unless after (return-from maphash nil))
         (setq position after)
         (funcall function key value))
       (go next))))

(defmacro with-hash-table-iterator ((name table) &body body)
  "Defines a local macro that gives true, a key and a value for each entry, and then NIL."
  (%with-temporaries (entries position)
    `(let ((,entries ,table) (,position 0))
       (macrolet ((,name ()
                    '(multiple-value-bind (after key value) (%next-entry ,entries ,position)
                      (when after
                        (setq ,position after)
                        (values t key value)))))
         ,@body))))
