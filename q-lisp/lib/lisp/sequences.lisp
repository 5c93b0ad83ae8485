;;; The sequence functions that take predicates or result types.

(defmacro %do-part ((element index) (sequence start end from-end) &body body)
  "Runs the body for each element between two bounds. All four operands must be variables."
  `(let* ((source (if (and ,from-end (listp ,sequence)) (%join :general ,sequence) ,sequence))
          (stop (if (and (listp source) (null ,end) (eql ,start 0)) nil (%end source ,start ,end)))
          (tail (and (listp source) (nthcdr ,start source))))
     (do ((,index (if ,from-end (1- stop) ,start) (if ,from-end (1- ,index) (1+ ,index))))
         ((cond (,from-end (< ,index ,start)) (stop (>= ,index stop)) (t (endp tail))))
       (let ((,element (if tail (pop tail) (aref source ,index))))
         ,@body))))

(defun %sort-of (sequence)
  (if (listp sequence) :list (%storage sequence)))

(defun %sequence-sort (type &optional (must-be t))
  "Gives the keyword that %JOIN takes for a type of sequences."
  (case type
    (list :list)
    ((vector simple-vector) :general)
    ((string simple-string base-string simple-base-string) :characters)
    (t (let ((parsed (%parse-type type)))
         (cond ((and (eq (car parsed) 'array) (listp (fourth parsed)) (= (length (fourth parsed)) 1))
                (if (eq (second parsed) '*) :general (second parsed)))
               ((subtypep type nil) (and must-be (%type-error type '(not null))))
               ((subtypep type 'list) :list)
               ((subtypep type 'string) :characters)
               ((find-if (lambda (storage) (subtypep type `(vector ,(%element-type storage)))) '(:general :bytes :bits)))
               (must-be (%simple-error 'type-error (list :datum type :expected-type '(member list vector))
                                       "~s is not a type of lists, or of vectors of one element type" type)))))))

(defun %concatenate (type &rest parts)
  (let ((result (apply #'%join (%sequence-sort type) parts)))
    (if (typep result type) result (error 'type-error :datum result :expected-type type))))

(defun make-sequence (type size &key (initial-element nil given))
  "Makes a sequence of a type and size."
  (let ((sort (%sequence-sort type)))
    (cond ((eq sort :list) (make-list size :initial-element initial-element))
          (given (%make-vector sort size initial-element))
          (t (%make-vector sort size)))))

(defun %as-list (sequence)
  (if (listp sequence) sequence (%join :list sequence)))

(defun map (type function sequence &rest others)
  "Gives a sequence of a type with the results of a function on the elements of others."
  (let ((lists (mapcar #'%as-list (cons sequence others))))
    (cond (type (%concatenate type (apply #'mapcar function lists)))
          (t (apply #'mapc function lists) nil))))

(defun map-into (target function &rest sequences)
  "Stores in a sequence the results of a function on the elements of others."
  (replace target (apply #'map 'list
                         (lambda (old &rest arguments) (declare (ignore old)) (apply function arguments))
                         target sequences)))

(defun some (predicate sequence &rest others)
  "Gives the first true result of a predicate on the elements of sequences."
  (if others
      (apply #'map nil
             (lambda (&rest arguments)
               (let ((result (apply predicate arguments)))
                 (when result (return-from some result))))
             sequence others)
      (dolist (element (%as-list sequence))
        (let ((result (funcall predicate element)))
          (when result (return result))))))

(defun every (predicate sequence &rest others)
  "Tells whether a predicate holds for all the elements of sequences."
  (if others
      (not (apply #'some (complement predicate) sequence others))
      (dolist (element (%as-list sequence) t)
        (unless (funcall predicate element) (return nil)))))

(defun notany (predicate sequence &rest others)
  "Tells whether a predicate holds for no elements of sequences."
  (not (apply #'some predicate sequence others)))

(defun notevery (predicate sequence &rest others)
  "Tells whether a predicate fails for some elements of sequences."
  (not (apply #'every predicate sequence others)))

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

(defun find (item sequence &key key test test-not from-end (start 0) end)
  "Gives the first element that matches an item, or NIL."
  (values (%locate (%matcher item test test-not) sequence key from-end start end)))

(defun position-if (predicate sequence &key key from-end (start 0) end)
  "Gives the index of the first element that satisfies a predicate, or NIL."
  (multiple-value-bind (element index) (%locate predicate sequence key from-end start end)
    (declare (ignore element))
    index))

(defun position-if-not (predicate sequence &rest options)
  "Gives the index of the first element that does not satisfy a predicate, or NIL."
  (apply #'position-if (complement predicate) sequence options))

(defun position (item sequence &key key test test-not from-end (start 0) end)
  "Gives the index of the first element that matches an item, or NIL."
  (position-if (%matcher item test test-not) sequence :key key :from-end from-end :start start :end end))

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

(defun %splice (sequence start end items)
  "Copies a sequence, with a list of items in place of a part."
  (if (and (listp sequence) (eql start 0) (null end))
      items
      (%join (%sort-of sequence)
             (subseq sequence 0 start) items (subseq sequence (%end sequence start end)))))

(defun %edit (replacement predicate sequence key from-end start end count)
  "Copies a sequence, with a list of at most one item in place of each element that satisfies a predicate."
  (let ((kept nil))
    (%do-part (element index) (sequence start end from-end)
      (cond ((and (or (null count) (plusp count)) (funcall predicate (%keyed key element)))
             (when count (decf count))
             (when replacement (push (car replacement) kept)))
            (t (push element kept))))
    (%splice sequence start end (if from-end kept (nreverse kept)))))

(defun remove-if (predicate sequence &key key from-end (start 0) end count)
  "Copies a sequence without the elements that satisfy a predicate."
  (%edit nil predicate sequence key from-end start end count))

(defun remove-if-not (predicate sequence &key key from-end (start 0) end count)
  "Copies a sequence with only the elements that satisfy a predicate."
  (%edit nil (lambda (element) (not (funcall predicate element))) sequence key from-end start end count))

(defun remove (item sequence &key key test test-not from-end (start 0) end count)
  "Copies a sequence without the elements that match an item."
  (%edit nil (%matcher item test test-not) sequence key from-end start end count))

(defun substitute-if (new predicate sequence &key key from-end (start 0) end count)
  "Copies a sequence, replacing the elements that satisfy a predicate."
  (%edit (list new) predicate sequence key from-end start end count))

(defun substitute-if-not (new predicate sequence &rest options)
  "Copies a sequence, replacing the elements that do not satisfy a predicate."
  (apply #'substitute-if new (complement predicate) sequence options))

(defun substitute (new old sequence &key key test test-not from-end (start 0) end count)
  "Copies a sequence, replacing the elements that match an item."
  (%edit (list new) (%matcher old test test-not) sequence key from-end start end count))

(defun nsubstitute (new old sequence &rest options)
  "Like SUBSTITUTE, changing the sequence."
  (replace sequence (apply #'substitute new old sequence options)))

(defun nsubstitute-if (new predicate sequence &rest options)
  "Like SUBSTITUTE-IF, changing the sequence."
  (replace sequence (apply #'substitute-if new predicate sequence options)))

(defun nsubstitute-if-not (new predicate sequence &rest options)
  "Like SUBSTITUTE-IF-NOT, changing the sequence."
  (replace sequence (apply #'substitute-if-not new predicate sequence options)))

(defun remove-duplicates (sequence &key key test test-not from-end (start 0) end)
  "Copies a sequence, keeping the last of any matching elements, or with :FROM-END the first."
  (let* ((test (%function (%tester test test-not)))
         (table (and (member test (list #'eq #'eql #'equal #'equalp)) (make-hash-table :test test)))
         (backward (not from-end))
         (seen nil)
         (kept nil))
    (%do-part (element index) (sequence start end backward)
      (let ((value (%keyed key element)))
        (unless (if table (gethash value table) (member value seen :test test))
          (if table (setf (gethash value table) t) (push value seen))
          (push element kept))))
    (%splice sequence start end (if backward kept (nreverse kept)))))

(defun delete (&rest arguments) "Like REMOVE." (apply #'remove arguments))
(defun delete-if (&rest arguments) "Like REMOVE-IF." (apply #'remove-if arguments))
(defun delete-if-not (&rest arguments) "Like REMOVE-IF-NOT." (apply #'remove-if-not arguments))
(defun delete-duplicates (&rest arguments) "Like REMOVE-DUPLICATES." (apply #'remove-duplicates arguments))

(defun fill (sequence item &key (start 0) end)
  "Stores an item in each element of a sequence."
  (let ((tail (and (listp sequence) (nthcdr start sequence))))
    (do ((end (%end sequence start end)) (index start (1+ index)))
        ((>= index end) sequence)
      (if tail
          (setq tail (cdr (rplaca tail item)))
          (setf (aref sequence index) item)))))

(defun replace (target source &key (start1 0) end1 (start2 0) end2)
  "Copies elements of one sequence into another."
  (let* ((count (min (- (%end target start1 end1) start1) (- (%end source start2 end2) start2)))
         (items (%as-vector (subseq source start2 (+ start2 count))))
         (tail (and (listp target) (nthcdr start1 target))))
    (dotimes (index count target)
      (if tail
          (setq tail (cdr (rplaca tail (aref items index))))
          (setf (aref target (+ start1 index)) (aref items index))))))

(defun %set-subseq (sequence start third &optional (new third has-end))
  (replace sequence new :start1 start :end1 (and has-end third))
  new)

(defun %as-vector (sequence)
  (if (listp sequence) (%join :general sequence) sequence))

(defun %matching-run (a i b j limit step key test)
  "Counts up to LIMIT matching elements of two vectors, from the indices I and J."
  (do ((count 0 (1+ count)) (i i (+ i step)) (j j (+ j step)))
      ((or (>= count limit) (not (funcall test (%keyed key (aref a i)) (%keyed key (aref b j)))))
       count)))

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

(defun merge (type a b predicate &key key)
  "Merges two sorted sequences into one of a type."
  (do ((a (%as-list a)) (b (%as-list b)) (merged nil))
      ((or (null a) (null b)) (%concatenate type (nreverse merged) a b))
    (push (if (funcall predicate (%keyed key (car b)) (%keyed key (car a))) (pop b) (pop a)) merged)))
