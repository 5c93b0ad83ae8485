;;; Searching lists and association lists. MEMBER, ASSOC and ADJOIN are builtins, which come here
;;; unless they have a standard test and no key.

(defun %tester (test test-not)
  "Gives the predicate that compares two elements."
  (cond ((not test-not) (if test (%function test) #'eql))
        (test (%syntax-error "expected :TEST or :TEST-NOT, but got both"))
        (t (lambda (a b) (not (funcall test-not a b))))))

(defun %matcher (item test test-not)
  "Gives the predicate that compares an item with an element."
  (if (or test test-not)
      (let ((test (%tester test test-not)))
        (lambda (element) (funcall test item element)))
      (lambda (element) (eql item element))))

(defmacro %keyed (key element)
  `(if ,key (funcall ,key ,element) ,element))

(defun %member (item list key test test-not)
  (do ((test (%tester test test-not)) (tail list (cdr tail)))
      ((or (endp tail) (funcall test item (%keyed key (car tail)))) tail)))

(defun %adjoin (item list key test test-not)
  (if (%member (%keyed key item) list key test test-not) list (cons item list)))

(defun %assoc (item alist key test test-not)
  (let ((test (%tester test test-not)))
    (dolist (pair alist)
      (when (and pair (funcall test item (%keyed key (car pair))))
        (return pair)))))

(defun member-if (predicate list &key key)
  "Gives the first tail of a list whose first element satisfies a predicate."
  (do ((tail list (cdr tail)))
      ((or (endp tail) (funcall predicate (%keyed key (car tail)))) tail)))

(defun member-if-not (predicate list &key key)
  "Gives the first tail of a list whose first element does not satisfy a predicate."
  (member-if (complement predicate) list :key key))

(defun assoc-if (predicate alist &key key)
  "Gives the first pair whose car satisfies a predicate."
  (dolist (pair alist)
    (when (and pair (funcall predicate (%keyed key (car pair))))
      (return pair))))

(defun assoc-if-not (predicate alist &key key)
  "Gives the first pair whose car does not satisfy a predicate."
  (assoc-if (complement predicate) alist :key key))

(defun rassoc-if (predicate alist &key key)
  "Gives the first pair whose cdr satisfies a predicate."
  (dolist (pair alist)
    (when (and pair (funcall predicate (%keyed key (cdr pair))))
      (return pair))))

(defun rassoc-if-not (predicate alist &key key)
  "Gives the first pair whose cdr does not satisfy a predicate."
  (rassoc-if (complement predicate) alist :key key))

(defun rassoc (item alist &key key test test-not)
  "Gives the first pair whose cdr is an item."
  (rassoc-if (%matcher item test test-not) alist :key key))
