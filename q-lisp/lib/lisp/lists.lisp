;;; Lists as sequences of arguments, tables, sets and trees.

(defun %map-tails (function lists select collect)
  "Maps over several lists. SELECT gives an argument for each tail."
  (do ((results nil) (tails lists (mapcar #'cdr tails)))
      ((member-if #'endp tails) (nreverse results))
    (let ((result (apply function (mapcar select tails))))
      (when collect (push result results)))))

(defun mapcar (function list &rest others)
  "Gives a list of the results of a function on the elements of lists."
  (cond (others (%map-tails function (cons list others) #'car t))
        ((null list) nil)
        (t (let* ((head (list (funcall function (car list)))) (end head))
             (dolist (item (cdr list) head)
               (setq end (%set-cdr end (list (funcall function item)))))))))

(defun mapc (function list &rest others)
  "Calls a function on the elements of lists, and gives the first list."
  (if others
      (%map-tails function (cons list others) #'car nil)
      (dolist (item list) (funcall function item)))
  list)

(defun maplist (function list &rest others)
  "Gives a list of the results of a function on the tails of lists."
  (%map-tails function (cons list others) #'identity t))

(defun mapl (function list &rest others)
  "Calls a function on the tails of lists, and gives the first list."
  (%map-tails function (cons list others) #'identity nil)
  list)

(defun mapcan (function list &rest others)
  "Like MAPCAR, joining the results with NCONC."
  (apply #'nconc (apply #'mapcar function list others)))

(defun mapcon (function list &rest others)
  "Like MAPLIST, joining the results with NCONC."
  (apply #'nconc (apply #'maplist function list others)))

(defun fifth (list) "Gives the fifth element." (nth 4 list))
(defun sixth (list) "Gives the sixth element." (nth 5 list))
(defun seventh (list) "Gives the seventh element." (nth 6 list))
(defun eighth (list) "Gives the eighth element." (nth 7 list))
(defun ninth (list) "Gives the ninth element." (nth 8 list))
(defun tenth (list) "Gives the tenth element." (nth 9 list))

(defun %count (count)
  "Gives the argument, which must be an integer that is not negative."
  (if (and (integerp count) (>= count 0))
      count
      (error 'type-error :datum count :expected-type '(integer 0))))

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
  "Like REVAPPEND, reusing the list."
  (nconc (nreverse list) tail))

(defun ldiff (list tail)
  "Copies a list up to one of its tails."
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
  "Gives a list without its last elements."
  (butlast list count))

(defun copy-tree (tree)
  "Copies all the conses of a tree."
  (if (consp tree) (cons (copy-tree (car tree)) (copy-tree (cdr tree))) tree))

(defun %matcher (item test test-not)
  "Gives the predicate that compares an item with an element."
  (cond (test (lambda (element) (funcall test item element)))
        (test-not (lambda (element) (not (funcall test-not item element))))
        (t (lambda (element) (eql item element)))))

(defun %tester (test test-not)
  "Gives the predicate that compares two elements."
  (cond (test) (test-not (complement test-not)) (t #'eql)))

(defmacro %keyed (key element)
  `(if ,key (funcall ,key ,element) ,element))

(defun member-if (predicate list &key key)
  "Gives the first tail of a list whose first element satisfies a predicate."
  (do ((tail list (cdr tail)))
      ((or (endp tail) (funcall predicate (%keyed key (car tail)))) tail)))

(defun member-if-not (predicate list &key key)
  "Gives the first tail of a list whose first element does not satisfy a predicate."
  (member-if (complement predicate) list :key key))

(defun %member (item list &key key test test-not)
  (member-if (%matcher item test test-not) list :key key))

(defun assoc-if (predicate alist &key key)
  "Gives the first pair whose car satisfies a predicate."
  (dolist (pair alist)
    (when (and pair (funcall predicate (%keyed key (car pair))))
      (return pair))))

(defun assoc-if-not (predicate alist &key key)
  "Gives the first pair whose car does not satisfy a predicate."
  (assoc-if (complement predicate) alist :key key))

(defun %assoc (item alist &key key test test-not)
  (assoc-if (%matcher item test test-not) alist :key key))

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

(defun acons (key value alist)
  "Adds a pair to the front of an association list."
  (cons (cons key value) alist))

(defun pairlis (keys values &optional alist)
  "Adds a pair for each key and value to the front of an association list."
  (revappend (mapcar #'cons keys values) alist))

(defun copy-alist (alist)
  "Copies an association list and its pairs."
  (mapcar (lambda (pair) (if (consp pair) (cons (car pair) (cdr pair)) pair)) alist))

(defun get-properties (properties keys)
  "Gives the first of some keys in a property list, its value, and the tail that starts with it."
  (do ((tail properties (cddr tail)))
      ((or (endp tail) (member (car tail) keys)) (values (car tail) (cadr tail) tail))))

(defun %membership (list &key key test test-not)
  "Gives the predicate that tells whether an element has a match in a list."
  (if (or key test test-not)
      (lambda (element) (member-if (%matcher (%keyed key element) test test-not) list :key key))
      (lambda (element) (member element list))))

(defun adjoin (item list &rest options)
  "Adds an item to a list, unless it is there already."
  (if (funcall (apply #'%membership list options) item) list (cons item list)))

(defun intersection (list other &rest options)
  "Gives the elements of a list that are in another."
  (remove-if-not (apply #'%membership other options) list))

(defun set-difference (list other &rest options)
  "Gives the elements of a list that are not in another."
  (remove-if (apply #'%membership other options) list))

(defun union (list other &rest options)
  "Gives the elements that are in either list."
  (append (apply #'set-difference list other options) other))

(defun set-exclusive-or (list other &key key test test-not)
  "Gives the elements that are in just one of two lists."
  (let ((test (%tester test test-not)))
    (append (set-difference list other :key key :test test)
            (set-difference other list :key key :test (lambda (b a) (funcall test a b))))))

(defun subsetp (list other &rest options)
  "Tells whether every element of a list is in another."
  (every (apply #'%membership other options) list))

(defun nintersection (&rest arguments) "Like INTERSECTION." (apply #'intersection arguments))
(defun nset-difference (&rest arguments) "Like SET-DIFFERENCE." (apply #'set-difference arguments))
(defun nunion (&rest arguments) "Like UNION." (apply #'union arguments))
(defun nset-exclusive-or (&rest arguments) "Like SET-EXCLUSIVE-OR." (apply #'set-exclusive-or arguments))

(defun tree-equal (a b &key test test-not)
  "Tells whether two trees have the same shape and matching leaves."
  (let ((test (%tester test test-not)))
    (labels ((same (a b)
               (if (consp a)
                   (and (consp b) (same (car a) (car b)) (same (cdr a) (cdr b)))
                   (and (atom b) (funcall test a b) t))))
      (same a b))))

(defun %rewrite (find tree key)
  "Copies a tree, replacing each part for which FIND gives a pair by the cdr of that."
  (let ((found (funcall find (%keyed key tree))))
    (cond (found (cdr found))
          ((atom tree) tree)
          (t (cons (%rewrite find (car tree) key) (%rewrite find (cdr tree) key))))))

(defun subst-if (new predicate tree &key key)
  "Copies a tree, replacing the parts that satisfy a predicate."
  (%rewrite (lambda (part) (and (funcall predicate part) (cons part new))) tree key))

(defun subst-if-not (new predicate tree &key key)
  "Copies a tree, replacing the parts that do not satisfy a predicate."
  (subst-if new (complement predicate) tree :key key))

(defun subst (new old tree &key key test test-not)
  "Copies a tree, replacing the parts that match an item."
  (subst-if new (%matcher old test test-not) tree :key key))

(defun sublis (alist tree &key key test test-not)
  "Copies a tree, replacing the parts that are keys of an association list by their values."
  (%rewrite (lambda (part) (assoc-if (%matcher part test test-not) alist)) tree key))

(defun nsubst (&rest arguments) "Like SUBST." (apply #'subst arguments))
(defun nsubst-if (&rest arguments) "Like SUBST-IF." (apply #'subst-if arguments))
(defun nsubst-if-not (&rest arguments) "Like SUBST-IF-NOT." (apply #'subst-if-not arguments))
(defun nsublis (&rest arguments) "Like SUBLIS." (apply #'sublis arguments))
