;;; Writing a form so that the standard reader gives a similar one.
;;;
;;; An object that has no syntax is written as #.(PROG1 '#1=#.creation initialisation), so that its
;;; initialisation can refer to it.

(defvar %*dump-states* nil
  "A table that gives :ONCE or :SHARED for each object of the form, and its label once it has one.")

(defvar %*dump-recipes* nil
  "A table that gives the creation and the initialisation of each object that has no syntax.")

(defvar %*dump-labels* 0)

(defun %dump-form (form stream)
  (let ((%*dump-states* (make-hash-table :test 'eq))
        (%*dump-recipes* (make-hash-table :test 'eq))
        (%*dump-labels* 0))
    (%survey form)
    (with-standard-io-syntax
      (let ((*package* (find-package "KEYWORD")))
        (%dump form stream)
        (terpri stream)))))

(defun %recipe (object)
  "A list of the forms that make and initialise an object, or NIL if it can be printed."
  (typecase object
    ((or symbol cons string bit-vector (vector t) pathname random-state) nil)
    (package `((or (find-package ,(package-name object)) (error "there is no package ~a" ,(package-name object)))))
    (array (let ((size (if (vectorp object) (length object) (array-total-size object)))
                 (type (array-element-type object)))
             `((make-array ',(if (vectorp object) size (array-dimensions object)) :element-type ',type)
               (replace (make-array ,size :element-type ',type :displaced-to ',object)
                        ',(coerce (make-array size :element-type type :displaced-to object) 'list)))))
    (hash-table (let ((entries '()))
                  (maphash (lambda (key value) (push `(setf (gethash ',key ',object) ',value) entries)) object)
                  `((make-hash-table :test ',(hash-table-test object)) (progn ,@(nreverse entries)))))
    ((or standard-object structure-object condition) (multiple-value-list (make-load-form object)))
    (t (error "~s cannot be a literal in a compiled file" object))))

(defun %survey (object)
  "Finds the objects that are shared, and the recipes."
  (do () ((or (numberp object) (characterp object) (and (symbolp object) (symbol-package object))))
    (when (gethash object %*dump-states*)
      (setf (gethash object %*dump-states*) :shared)
      (return))
    (setf (gethash object %*dump-states*) :once)
    (cond ((consp object) (%survey (pop object)))
          ((typep object '(vector t)) (map nil #'%survey object) (return))
          (t (mapc #'%survey (setf (gethash object %*dump-recipes*) (%recipe object))) (return)))))

(defun %dump (object stream)
  (let ((state (gethash object %*dump-states*)) (recipe (gethash object %*dump-recipes*)))
    (cond ((integerp state) (format stream "#~d#" state))
          ((eq state :creating) (error "the form that makes ~a needs that very object" (type-of object)))
          (recipe (%dump-recipe object (car recipe) (cadr recipe) stream))
          (t (when (eq state :shared)
               (format stream "#~d=" (setf (gethash object %*dump-states*) (incf %*dump-labels*))))
             (typecase object
               (cons (%dump-list object stream))
               ((vector t) (write-char #\# stream) (%dump-items object stream))
               (vector (prin1 (copy-seq object) stream))
               (t (prin1 object stream)))))))

(defun %dump-recipe (object creation initialisation stream)
  (let ((label (incf %*dump-labels*)))
    (format stream "#.(CL:PROG1 '#~d=#." label)
    (setf (gethash object %*dump-states*) :creating)
    (%dump creation stream)
    (setf (gethash object %*dump-states*) label)
    (write-char #\Space stream)
    (%dump initialisation stream)
    (write-char #\) stream)))

(defun %dump-items (vector stream)
  (write-char #\( stream)
  (dotimes (index (length vector))
    (when (> index 0) (write-char #\Space stream))
    (%dump (aref vector index) stream))
  (write-char #\) stream))

(defun %dump-list (list stream)
  (write-char #\( stream)
  (%dump (pop list) stream)
  (do () ((or (atom list) (not (eq (gethash list %*dump-states*) :once))))
    (write-char #\Space stream)
    (%dump (pop list) stream))
  (when list
    (write-string " . " stream)
    (%dump list stream))
  (write-char #\) stream))
