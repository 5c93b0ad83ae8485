;;; Reading and writing sequences.

(defun %checked-end (sequence start end)
  "The end of the part of a sequence that two bounding indices give."
  (let ((length (length sequence)))
    (unless (or (null end) (and (integerp end) (<= 0 end length)))
      (%type-error end `(or null (integer 0 ,length))))
    (unless (and (integerp start) (<= 0 start (or end length)))
      (%type-error start `(integer 0 ,(or end length))))
    (or end length)))

(defun read-sequence (sequence stream &key (start 0) end)
  "Reads elements into part of a sequence, and gives the index of the first that was not replaced."
  (let ((end (%checked-end sequence start end)))
    (if (listp sequence)
        (let* ((vector (make-array (- end start)))
               (count (%read-elements vector stream 0 (- end start))))
          (replace sequence vector :start1 start :end2 count)
          (+ start count))
        (%read-elements sequence stream start end))))

(defun write-sequence (sequence stream &key (start 0) end)
  "Writes the elements of part of a sequence, and gives the sequence."
  (let ((end (%checked-end sequence start end)))
    (%write-elements (if (listp sequence) (coerce sequence 'vector) sequence) stream start end)
    sequence))
