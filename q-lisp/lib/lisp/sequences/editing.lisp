;;; Removing and replacing the elements of sequences.

(defun %splice (sequence start end items)
  "Copies a sequence, with a list of items in place of a part."
  (if (and (listp sequence) (eql start 0) (null end))
      items
      (%join (%sort-of sequence)
             (subseq sequence 0 start) items (subseq sequence (%end sequence start end)))))

(defun %edit (replacement predicate sequence key from-end start end count)
  "Copies a sequence, with a list of at most one item in place of each element that satisfies a predicate."
  (let ((kept nil))
    (unless (or (null count) (integerp count))
      (%type-error count '(or null integer)))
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
        (unless (if table (gethash value table) (member value seen :test (if backward test (lambda (later earlier) (funcall test earlier later)))))
          (if table (setf (gethash value table) t) (push value seen))
          (push element kept))))
    (%splice sequence start end (if backward kept (nreverse kept)))))

(defun %shrunk (sequence kept)
  "Makes a list, or a vector with a fill pointer, hold just the elements of a copy that lacks some."
  (cond ((listp sequence)
         (let* ((head (cons nil sequence)) (last head))
           (dolist (element kept)
             (do () ((or (null (cdr last)) (eql (cadr last) element)))
               (pop (cdr last)))
             (pop last))
           (rplacd last nil)
           (cdr head)))
        ((array-has-fill-pointer-p sequence)
         (setf (fill-pointer (replace sequence kept)) (length kept))
         sequence)
        (t kept)))

(defun delete (item sequence &rest options)
  "Like REMOVE, reusing the sequence."
  (%shrunk sequence (apply #'remove item sequence options)))

(defun delete-if (predicate sequence &rest options)
  "Like REMOVE-IF, reusing the sequence."
  (%shrunk sequence (apply #'remove-if predicate sequence options)))

(defun delete-if-not (predicate sequence &rest options)
  "Like REMOVE-IF-NOT, reusing the sequence."
  (%shrunk sequence (apply #'remove-if-not predicate sequence options)))

(defun delete-duplicates (sequence &rest options)
  "Like REMOVE-DUPLICATES, reusing the sequence."
  (%shrunk sequence (apply #'remove-duplicates sequence options)))
