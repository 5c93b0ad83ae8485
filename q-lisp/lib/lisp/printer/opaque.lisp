;;; Writing the objects whose parts the printer does not walk.

(defun %write-opaque (object stream)
  (cond ((and (typep object '(or condition restart)) (not *print-escape*) (not *print-readably*))
         (%report object stream))
        ((typep object 'pathname) (%write-pathname object stream))
        ((and *print-readably* *read-eval* (%write-constructor object stream)))
        ((%write-described object stream))
        (*print-readably* (%refuse-to-print object stream))
        (t (write-string (%description object) stream))))

(defun %write-pathname (pathname stream)
  (let ((name (ignore-errors (namestring pathname))))
    (cond ((null name)
           (print-unreadable-object (pathname stream :type t)
             (format stream "~s ~s ~s" (pathname-directory pathname) (pathname-name pathname)
                     (pathname-type pathname))))
          ((not (or *print-escape* *print-readably*)) (write-string name stream))
          ((or (not *print-readably*) (equal (parse-namestring name) pathname))
           (write-string "#P" stream)
           (%write-atom name stream))
          (t (%refuse-to-print pathname stream)))))

(defun %write-constructor (object stream)
  "Writes #. and a form that makes a similar object, if there is one, and says whether it did."
  (let ((form (cond ((random-state-p object) `(seed-random-state ,(%random-state-seed object)))
                    ((and (arrayp object) (array-element-type object)) (%array-constructor object)))))
    (when form
      (write-string "#." stream)
      (write form :stream stream))))

(defun %array-constructor (array)
  (let ((dimensions (if (vectorp array) (list (length array)) (array-dimensions array)))
        (index -1))
    (labels ((rows (dimensions)
               (if dimensions
                   (map-into (make-list (car dimensions)) (lambda () (rows (cdr dimensions))))
                   (row-major-aref array (incf index)))))
      `(make-array ',dimensions :element-type ',(array-element-type array)
                                :initial-contents ',(rows dimensions)))))

(defun %write-described (object stream)
  "Writes an object between #< and > if the library knows more of it than the engine does."
  (let* ((name (and (functionp object) (%generic-name object)))
         (items (if name (list (type-of object) name) (%describe-object object))))
    (cond (items
           (print-unreadable-object (object stream)
             (let ((*print-pretty* nil) (*print-level* nil) (*print-length* nil))
               (format stream "~{~s~^ ~}" items)))
           t)
          ((or (arrayp object) (streamp object) (readtablep object)
               (typep object '(or standard-object condition random-state)))
           (print-unreadable-object (object stream :type t :identity t))
           t))))

(defun %refuse-to-print (object stream)
  (restart-case (error 'print-not-readable :object object)
    (continue ()
      :report "Write the object, though it cannot be read back."
      (write object :stream stream :readably nil))))

(defmacro print-unreadable-object ((object stream &key type identity) &body body)
  "Writes #<, the object's type if asked, what the body writes, its identity if asked, and >."
  `(%print-unreadable ,object ,stream ,type ,identity ,(and body `(lambda () ,@body))))

(defun %print-unreadable (object stream has-type has-identity body)
  (when *print-readably*
    (%refuse-to-print object stream)
    (return-from %print-unreadable nil))
  (write-string "#<" stream)
  (when has-type
    (write (type-of object) :stream stream :circle nil :level nil :length nil :pretty nil)
    (write-char #\Space stream))
  (when body
    (funcall body))
  (when has-identity
    (write-string (format nil "~:[~; ~]{~x}" (or body (not has-type)) (%identity-number object)) stream))
  (write-char #\> stream)
  nil)
