;;; Lists as sets. With a standard test, long lists are compared through a hash table.

(defun %membership (list other key test test-not)
  "Gives the predicate that tells whether an element of LIST has a match in OTHER."
  (let ((test (%tester test test-not))
        (is-long (> (min (or (list-length list) 0) (or (list-length other) 0)) 24))
        (keys (if key (mapcar key other) other)))
    (cond ((and is-long (%standard-test-p test)) (%hashed-membership keys key test))
          ((eq test #'eql) (lambda (element) (member (%keyed key element) keys)))
          (t (lambda (element) (member (%keyed key element) keys :test test))))))

(defun %hashed-membership (keys key test)
  (let ((table (make-hash-table :test test)))
    (dolist (item keys)
      (setf (gethash item table) t))
    (lambda (element) (gethash (%keyed key element) table))))

(defun %sift (list is-member keeps-members)
  "Gives a new list of the elements that are members, or of those that are not."
  (let ((kept nil))
    (dolist (element list (nreverse kept))
      (when (if (funcall is-member element) keeps-members (not keeps-members))
        (push element kept)))))

(defun %sift-in-place (list is-member keeps-members)
  "Like %SIFT. No cons changes until all are judged, since the other list may share them."
  (let ((kept nil) (result nil))
    (do ((tail list (cdr tail))) ((endp tail))
      (when (if (funcall is-member (car tail)) keeps-members (not keeps-members))
        (push tail kept)))
    (dolist (tail kept result)
      (setq result (rplacd tail result)))))

(defun intersection (list other &key key test test-not)
  "Gives the elements of a list that are in another."
  (%sift list (%membership list other key test test-not) t))

(defun nintersection (list other &key key test test-not)
  "Like INTERSECTION, reusing the conses of the first list."
  (%sift-in-place list (%membership list other key test test-not) t))

(defun set-difference (list other &key key test test-not)
  "Gives the elements of a list that are not in another."
  (%sift list (%membership list other key test test-not) nil))

(defun nset-difference (list other &key key test test-not)
  "Like SET-DIFFERENCE, reusing the conses of the first list."
  (%sift-in-place list (%membership list other key test test-not) nil))

(defun union (list other &key key test test-not)
  "Gives the elements that are in either list."
  (nconc (%sift list (%membership list other key test test-not) nil) other))

(defun nunion (list other &key key test test-not)
  "Like UNION, reusing the conses of the lists."
  (nconc (%sift-in-place list (%membership list other key test test-not) nil) other))

(defun %only-in-second (list other key test test-not)
  "Gives the elements of OTHER that are not in LIST. The test still takes one of LIST first."
  (let* ((test (%tester test test-not))
         (turned (if (%standard-test-p test) test (lambda (b a) (funcall test a b)))))
    (%sift other (%membership other list key turned nil) nil)))

(defun set-exclusive-or (list other &key key test test-not)
  "Gives the elements that are in just one of two lists."
  (nconc (%sift list (%membership list other key test test-not) nil)
         (%only-in-second list other key test test-not)))

(defun nset-exclusive-or (list other &key key test test-not)
  "Like SET-EXCLUSIVE-OR, reusing the conses of the first list."
  (let ((second (%only-in-second list other key test test-not)))
    (nconc (%sift-in-place list (%membership list other key test test-not) nil) second)))

(defun subsetp (list other &key key test test-not)
  "Tells whether every element of a list is in another."
  (not (member-if-not (%membership list other key test test-not) list)))
