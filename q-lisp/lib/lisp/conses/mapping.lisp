;;; The functions that map over lists.

(defun %map-tails (function lists takes-elements collects)
  "Maps over the elements or the tails of several lists."
  (do ((results nil) (tails (copy-list lists))) (nil)
    (let ((arguments nil))
      (do ((place tails (cdr place))) ((null place))
        (when (endp (car place))
          (return-from %map-tails (nreverse results)))
        (push (if takes-elements (caar place) (car place)) arguments))
      (let ((result (apply function (nreverse arguments))))
        (when collects (push result results)))
      (do ((place tails (cdr place))) ((null place))
        (rplaca place (cdar place))))))

(defun %map-pairs (function list other)
  (do* ((head (list nil)) (end head) (a list (cdr a)) (b other (cdr b)))
       ((or (endp a) (endp b)) (cdr head))
    (setq end (%set-cdr end (list (funcall function (car a) (car b)))))))

(defun mapcar (function list &rest others)
  "Gives a list of the results of a function on the elements of lists."
  (cond (others (if (cdr others)
                    (%map-tails function (cons list others) t t)
                    (%map-pairs function list (car others))))
        ((null list) nil)
        (t (let* ((head (list (funcall function (car list)))) (end head))
             (dolist (item (cdr list) head)
               (setq end (%set-cdr end (list (funcall function item)))))))))

(defun mapc (function list &rest others)
  "Calls a function on the elements of lists, and gives the first list."
  (if others
      (%map-tails function (cons list others) t nil)
      (dolist (item list) (funcall function item)))
  list)

(defun maplist (function list &rest others)
  "Gives a list of the results of a function on the tails of lists."
  (%map-tails function (cons list others) nil t))

(defun mapl (function list &rest others)
  "Calls a function on the tails of lists, and gives the first list."
  (%map-tails function (cons list others) nil nil)
  list)

(defun mapcan (function list &rest others)
  "Like MAPCAR, joining the results with NCONC."
  (apply #'nconc (apply #'mapcar function list others)))

(defun mapcon (function list &rest others)
  "Like MAPLIST, joining the results with NCONC."
  (apply #'nconc (apply #'maplist function list others)))
