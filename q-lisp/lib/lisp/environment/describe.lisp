;;; Describing and inspecting objects.

(defun describe (object &optional stream)
  "Writes what is known of an object, by DESCRIBE-OBJECT."
  (let ((stream (case stream ((nil) *standard-output*) ((t) *terminal-io*) (t stream)))
        (*print-readably* nil))
    (fresh-line stream)
    (describe-object object stream)
    (fresh-line stream)
    (values)))

(defgeneric describe-object (object stream)
  (:documentation "Writes what is known of an object, for DESCRIBE.")
  (:method (object stream) (%write-parts object (%object-parts object) nil stream)))

(defun %write-parts (object parts is-numbered stream)
  (let ((*print-circle* t) (*print-length* (or *print-length* 20)) (*print-level* (or *print-level* 4))
        (index -1))
    (format stream "~&~s is of the class ~s.~%" object (class-name (class-of object)))
    (dolist (part parts)
      (format stream "  ~@[~d. ~]~a: ~:[unbound~;~:*~{~s~}~]~%"
              (and is-numbered (incf index)) (car part) (cdr part)))))

(defun %object-parts (object)
  "For each part of an object, a list of its label and, unless it is unbound, its value."
  (flet ((parts (&rest readers)
           (mapcar (lambda (reader) (list reader (funcall reader object))) readers)))
    (typecase object
      (symbol (append (parts 'symbol-name 'symbol-package 'symbol-plist) (%symbol-parts object)))
      (cons (parts 'car 'cdr))
      (character (parts 'char-code 'char-name))
      (integer (parts 'integer-length))
      (ratio (parts 'numerator 'denominator))
      (complex (parts 'realpart 'imagpart))
      (array (parts 'array-dimensions 'array-element-type 'adjustable-array-p))
      (hash-table (parts 'hash-table-test 'hash-table-count))
      (package (parts 'package-name 'package-nicknames 'package-use-list))
      (pathname (parts 'pathname-host 'pathname-directory 'pathname-name 'pathname-type 'pathname-version))
      (stream (parts 'open-stream-p 'input-stream-p 'output-stream-p))
      (function (list (list 'documentation (documentation object t))))
      (t (%slot-parts object)))))

(defun %symbol-parts (symbol)
  (let ((kind (%operator-kind symbol)))
    (append (and (boundp symbol) `((symbol-value ,(symbol-value symbol))))
            (and kind `((operator ,kind)))
            (mapcan (lambda (kind)
                      (let ((text (documentation symbol kind)))
                        (and text (list (list (format nil "~a ~a" kind 'documentation) text)))))
                    '(function variable type)))))

(defun %slot-parts (object)
  (typecase object
    (structure-object (mapcar (lambda (slot) (list (car slot) (cdr slot))) (%structure-slots object)))
    ((or method method-combination) '())
    (class (list (list 'class-name (class-name object))))
    ((or standard-object condition)
     (mapcar (lambda (slot) (cons (car slot) (cddr slot)))
             (remove (symbol-package '%slot-parts) (%stored-slots object)
                     :key (lambda (slot) (symbol-package (car slot))))))))

(defun inspect (object)
  "Lists the parts of an object on *QUERY-IO*. A number enters a part, and any other line leaves."
  (do ((parts (%object-parts object))) (nil)
    (%write-parts object parts t *query-io*)
    (format *query-io* "A part's number, or nothing to leave: ")
    (let* ((index (parse-integer (read-line *query-io* nil "") :junk-allowed t))
           (part (and index (>= index 0) (cdr (nth index parts)))))
      (if part (inspect (car part)) (return (values))))))
