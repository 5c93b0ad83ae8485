;;; Conses as trees. Each walk loops along the cdrs, so a long list takes no depth.

(defun copy-tree (tree)
  "Copies all the conses of a tree."
  (do ((copy nil (cons (copy-tree (car tail)) copy)) (tail tree (cdr tail)))
      ((atom tail) (nreconc copy tail))))

(defun tree-equal (a b &key test test-not)
  "Tells whether two trees have the same shape and matching leaves."
  (%same-tree a b (%tester test test-not)))

(defun %same-tree (a b test)
  (do ((a a (cdr a)) (b b (cdr b)))
      ((or (atom a) (atom b)) (and (atom a) (atom b) (funcall test a b) t))
    (unless (%same-tree (car a) (car b) test)
      (return nil))))

(defun %rewrite (find tree key)
  "Copies a tree, replacing each part for which FIND gives a pair by the cdr of that."
  (do ((copy nil (cons (%rewrite find (car tail) key) copy)) (tail tree (cdr tail)))
      (nil)
    (let ((found (funcall find (%keyed key tail))))
      (when (or found (atom tail))
        (return (nreconc copy (if found (cdr found) tail)))))))

(defun %rewrite-in-place (find tree key)
  "Like %REWRITE, changing the conses that hold the parts."
  (do* ((head (cons nil tree)) (previous head tail) (tail tree (cdr tail)))
       (nil)
    (let ((found (funcall find (%keyed key tail))))
      (when found (rplacd previous (cdr found)))
      (when (or found (atom tail)) (return (cdr head)))
      (rplaca tail (%rewrite-in-place find (car tail) key)))))

(defun %replacer (new predicate)
  (let ((found (cons nil new)))
    (lambda (part) (and (funcall predicate part) found))))

(defun %looker (alist test test-not)
  (let ((test (%tester test test-not)))
    (lambda (part) (assoc part alist :test test))))

(defun subst (new old tree &key key test test-not)
  "Copies a tree, replacing the parts that match an item."
  (%rewrite (%replacer new (%matcher old test test-not)) tree key))

(defun subst-if (new predicate tree &key key)
  "Copies a tree, replacing the parts that satisfy a predicate."
  (%rewrite (%replacer new predicate) tree key))

(defun subst-if-not (new predicate tree &key key)
  "Copies a tree, replacing the parts that do not satisfy a predicate."
  (%rewrite (%replacer new (complement predicate)) tree key))

(defun sublis (alist tree &key key test test-not)
  "Copies a tree, replacing the parts that are keys of an association list by their values."
  (%rewrite (%looker alist test test-not) tree key))

(defun nsubst (new old tree &key key test test-not)
  "Like SUBST, changing the tree."
  (%rewrite-in-place (%replacer new (%matcher old test test-not)) tree key))

(defun nsubst-if (new predicate tree &key key)
  "Like SUBST-IF, changing the tree."
  (%rewrite-in-place (%replacer new predicate) tree key))

(defun nsubst-if-not (new predicate tree &key key)
  "Like SUBST-IF-NOT, changing the tree."
  (%rewrite-in-place (%replacer new (complement predicate)) tree key))

(defun nsublis (alist tree &key key test test-not)
  "Like SUBLIS, changing the tree."
  (%rewrite-in-place (%looker alist test test-not) tree key))
