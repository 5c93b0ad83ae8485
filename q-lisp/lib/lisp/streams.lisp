;;; The macros for string streams and files.

(defmacro with-output-to-string ((variable &optional string &key element-type) &body body)
  "Gives a string of what the body writes to the stream in a variable."
  (declare (ignore element-type))
  (when string
    (%syntax-error "writing to a string with a fill pointer is not built yet"))
  (let ((stream (%temporary)))
    `(let ((,stream (make-string-output-stream)))
       (let ((,variable ,stream)) ,@body)
       (get-output-stream-string ,stream))))

(defmacro with-input-from-string ((variable string &key (start 0) end) &body body)
  "Runs the body with a variable bound to a stream that reads a string."
  `(let ((,variable (make-string-input-stream ,string ,start ,end)))
     ,@body))

(defmacro with-open-stream ((variable stream) &body body)
  "Runs the body with a variable bound to a stream, which it then closes."
  (multiple-value-bind (declarations forms) (%split-body body)
    `(let ((,variable ,stream))
       ,@declarations
       (unwind-protect (progn ,@forms) (close ,variable)))))

(defmacro with-open-file ((variable file &rest options) &body body)
  "Runs the body with a variable bound to what OPEN gives. A jump out closes that with :ABORT."
  (let ((stream (%temporary)) (aborts (%temporary)))
    `(let ((,stream (open ,file ,@options)) (,aborts t))
       (unwind-protect (multiple-value-prog1 (let ((,variable ,stream)) ,@body)
                         (setq ,aborts nil))
         (when ,stream (close ,stream :abort ,aborts))))))
