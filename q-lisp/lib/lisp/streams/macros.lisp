;;; The macros for string streams and files.

(defmacro with-output-to-string ((variable &optional string &key element-type) &body body)
  "Gives a string of what the body writes to a stream, or adds that to a string with a fill pointer."
  (let ((stream (%temporary)))
    (if string
        `(let ((,variable (prog1 (%make-filling-stream ,string) ,element-type))) ,@body)
        `(let ((,stream (make-string-output-stream ,@(and element-type `(:element-type ,element-type)))))
           (let ((,variable ,stream)) ,@body)
           (get-output-stream-string ,stream)))))

(defmacro with-input-from-string ((variable string &key index (start 0) end) &body body)
  "Runs the body with a stream that reads a string. The place INDEX gets how far it came."
  (if index
      (let ((text (%temporary)) (first (%temporary)) (stream (%temporary)))
        `(let* ((,text ,string) (,first ,start) (,stream (make-string-input-stream ,text ,first ,end)))
           (multiple-value-prog1 (let ((,variable ,stream)) ,@body)
             (setf ,index (+ ,first (file-position ,stream))))))
      `(let ((,variable (make-string-input-stream ,string ,start ,end))) ,@body)))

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
