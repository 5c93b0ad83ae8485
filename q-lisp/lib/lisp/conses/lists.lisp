;;; Making lists and taking them apart.

(defun fifth (list) "Gives the fifth element." (nth 4 list))
(defun sixth (list) "Gives the sixth element." (nth 5 list))
(defun seventh (list) "Gives the seventh element." (nth 6 list))
(defun eighth (list) "Gives the eighth element." (nth 7 list))
(defun ninth (list) "Gives the ninth element." (nth 8 list))
(defun tenth (list) "Gives the tenth element." (nth 9 list))

(defun %count (count)
  "Gives the argument, which must be an integer that is not negative."
  (if (and (integerp count) (>= count 0)) count (%type-error count '(integer 0))))

(defun make-list (size &key initial-element)
  "Makes a list of copies of an element."
  (let ((list nil))
    (dotimes (index (%count size) list)
      (push initial-element list))))

(defun revappend (list tail)
  "Gives the elements of a list in the opposite order, followed by a tail."
  (dolist (item list tail)
    (push item tail)))

(defun nreconc (list tail)
  "Like REVAPPEND, reusing the conses of the list."
  (do () ((endp list) tail)
    (let ((next (cdr list)))
      (setq tail (rplacd list tail) list next))))

(defun ldiff (list tail)
  "Copies a list up to one of its tails."
  (endp list)
  (do ((rest list (cdr rest)) (copy nil (cons (car rest) copy)))
      ((or (atom rest) (eql rest tail)) (nreconc copy (if (eql rest tail) nil rest)))))

(defun tailp (tail list)
  "Tells whether an object is a tail of a list."
  (do ((rest list (cdr rest)))
      ((or (atom rest) (eql rest tail)) (eql rest tail))))

(defun butlast (list &optional (count 1))
  "Copies a list without its last elements."
  (ldiff list (last list count)))

(defun nbutlast (list &optional (count 1))
  "Cuts the last elements off a list."
  (unless (eq (last list count) list)
    (rplacd (last list (1+ count)) nil)
    list))

(defun acons (key value alist)
  "Adds a pair to the front of an association list."
  (cons (cons key value) alist))

(defun pairlis (keys values &optional alist)
  "Adds a pair for each key and value to the front of an association list."
  (unless (eql (list-length keys) (list-length values))
    (error "PAIRLIS needs as many keys as values, but got ~s and ~s" keys values))
  (nreconc (mapcar #'cons keys values) alist))

(defun copy-alist (alist)
  "Copies an association list and its pairs."
  (mapcar (lambda (pair) (if (consp pair) (cons (car pair) (cdr pair)) pair)) alist))

(defun %next-property (tail)
  "Gives what follows the first key and value of a property list."
  (if (consp (cdr tail)) (cddr tail) (%type-error (cdr tail) 'cons)))

(defun get-properties (properties keys)
  "Gives the first of some keys in a property list, its value, and the tail that starts with it."
  (do ((tail properties (%next-property tail)))
      ((or (endp tail) (member (car tail) keys :test #'eq)) (values (car tail) (cadr tail) tail))))

(defun %without-property (properties key)
  "Gives a property list without a key, and whether it had it."
  (do ((previous nil (cdr tail)) (tail properties (%next-property tail)))
      ((endp tail) (values properties nil))
    (when (eq (car tail) key)
      (if previous (rplacd previous (%next-property tail)) (setq properties (%next-property tail)))
      (return (values properties t)))))
