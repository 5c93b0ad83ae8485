;;; Reducing, searching and comparing sequences.

(defmacro %do-part ((element index) (sequence start end from-end) &body body)
  "Runs the body for each element between two bounds. All four operands must be variables."
  `(let* ((source (if (and ,from-end (listp ,sequence)) (%join :general ,sequence) ,sequence))
          (stop (if (and (listp source) (null ,end) (eql ,start 0)) nil (%end source ,start ,end)))
          (tail (and (listp source) (nthcdr ,start source))))
     (do ((,index (if ,from-end (1- stop) ,start) (if ,from-end (1- ,index) (1+ ,index))))
         ((cond (,from-end (< ,index ,start)) (stop (>= ,index stop)) (t (endp tail))))
       (let ((,element (if tail (pop tail) (aref source ,index))))
         ,@body))))

(defun reduce (function sequence &key key from-end (start 0) end (initial-value nil started))
  "Combines the elements of a sequence with a function of two arguments."
  (let ((result initial-value))
    (%do-part (element index) (sequence start end from-end)
      (let ((next (%keyed key element)))
        (setq result (cond ((not started) (setq started t) next)
                           (from-end (funcall function next result))
                           (t (funcall function result next))))))
    (if started result (funcall function))))

(defun %locate (predicate sequence key from-end start end)
  "Gives the first element that satisfies a predicate and its index, or NIL."
  (%do-part (element index) (sequence start end from-end)
    (when (funcall predicate (%keyed key element))
      (return (values element index)))))

(defun find-if (predicate sequence &key key from-end (start 0) end)
  "Gives the first element that satisfies a predicate, or NIL."
  (values (%locate predicate sequence key from-end start end)))

(defun find-if-not (predicate sequence &rest options)
  "Gives the first element that does not satisfy a predicate, or NIL."
  (apply #'find-if (complement predicate) sequence options))

(defun %find (item sequence &key key test test-not from-end (start 0) end)
  (values (%locate (%matcher item test test-not) sequence key from-end start end)))

(defun position-if (predicate sequence &key key from-end (start 0) end)
  "Gives the index of the first element that satisfies a predicate, or NIL."
  (nth-value 1 (%locate predicate sequence key from-end start end)))

(defun position-if-not (predicate sequence &rest options)
  "Gives the index of the first element that does not satisfy a predicate, or NIL."
  (apply #'position-if (complement predicate) sequence options))

(defun %position (item sequence &key key test test-not from-end (start 0) end)
  (nth-value 1 (%locate (%matcher item test test-not) sequence key from-end start end)))

(defun count-if (predicate sequence &key key from-end (start 0) end)
  "Counts the elements that satisfy a predicate."
  (let ((total 0))
    (%do-part (element index) (sequence start end from-end)
      (when (funcall predicate (%keyed key element))
        (incf total)))
    total))

(defun count-if-not (predicate sequence &rest options)
  "Counts the elements that do not satisfy a predicate."
  (apply #'count-if (complement predicate) sequence options))

(defun count (item sequence &key key test test-not from-end (start 0) end)
  "Counts the elements that match an item."
  (count-if (%matcher item test test-not) sequence :key key :from-end from-end :start start :end end))

(defun %matching-run (a i b j limit step key test)
  "Counts up to LIMIT matching elements of two vectors, from the indices I and J."
  (if (and (eq test #'eql) (null key) (eql step 1))
      (%run-length a i b j limit)
      (do ((count 0 (1+ count)) (i i (+ i step)) (j j (+ j step)))
          ((or (>= count limit) (not (funcall test (%keyed key (aref a i)) (%keyed key (aref b j)))))
           count))))

(defun mismatch (a b &key key test test-not from-end (start1 0) end1 (start2 0) end2)
  "Gives the index in the first sequence at which two differ, or NIL."
  (let* ((end1 (%end a start1 end1))
         (end2 (%end b start2 end2))
         (run (%matching-run (%as-vector a) (if from-end (1- end1) start1)
                             (%as-vector b) (if from-end (1- end2) start2)
                             (min (- end1 start1) (- end2 start2)) (if from-end -1 1)
                             key (%tester test test-not))))
    (cond ((= run (- end1 start1) (- end2 start2)) nil)
          (from-end (- end1 run))
          (t (+ start1 run)))))

(defun search (pattern sequence &key key test test-not from-end (start1 0) end1 (start2 0) end2)
  "Gives the index at which a sequence contains a pattern, or NIL."
  (let* ((size (- (%end pattern start1 end1) start1))
         (latest (- (%end sequence start2 end2) size))
         (pattern (%as-vector pattern))
         (sequence (%as-vector sequence))
         (test (%tester test test-not)))
    (do ((index (if from-end latest start2) (+ index (if from-end -1 1))))
        ((or (< index start2) (> index latest)) nil)
      (when (= size (%matching-run pattern start1 sequence index size 1 key test))
        (return index)))))
