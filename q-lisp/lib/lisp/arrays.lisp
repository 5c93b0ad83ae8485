;;; Making and describing arrays, and the operations on bit vectors.

(defun %storage-for (type)
  "Gives the keyword for the narrowest sort of vector that holds a type."
  (multiple-value-bind (name arguments) (if (eq type t) t (%expand-type type))
    (case name
      ((character base-char standard-char) :characters)
      (bit :bits)
      (unsigned-byte (case (car arguments) (1 :bits) (8 :bytes) (t :general)))
      (t :general))))

(defun %element-type (storage)
  (case storage (:characters 'character) (:bits 'bit) (:bytes '(unsigned-byte 8)) (t t)))

(defun upgraded-array-element-type (type &optional environment)
  "Gives the element type of the arrays that are made to hold a type."
  (declare (ignore environment))
  (%element-type (%storage-for type)))

(defun make-array (dimensions &key (element-type t) (initial-element nil has-element)
                                (initial-contents nil has-contents)
                                adjustable fill-pointer displaced-to displaced-index-offset)
  "Makes a simple vector."
  (when (or adjustable fill-pointer displaced-to displaced-index-offset)
    (error "adjustable and displaced arrays and fill pointers are not built yet"))
  (when (listp dimensions)
    (unless (and dimensions (null (cdr dimensions)))
      (error "arrays of rank ~d are not built yet" (length dimensions)))
    (setq dimensions (car dimensions)))
  (let ((storage (%storage-for element-type)))
    (cond (has-element (%make-vector storage dimensions initial-element))
          ((not has-contents) (%make-vector storage dimensions))
          ((eql (length initial-contents) dimensions) (%join storage initial-contents))
          (t (error "~d initial elements do not fit an array of size ~d"
                    (length initial-contents) dimensions)))))

(defun array-element-type (array)
  "Gives the type of the elements that an array can hold."
  (%element-type (%storage array)))

(defun array-total-size (array)
  "Gives the number of elements in an array."
  (if (arrayp array) (length array) (error 'type-error :datum array :expected-type 'array)))

(defun array-dimensions (array)
  "Gives a list of the dimensions of an array."
  (list (array-total-size array)))

(defun array-dimension (array axis)
  "Gives one dimension of an array."
  (elt (array-dimensions array) axis))

(defun array-rank (array)
  "Gives the number of dimensions of an array."
  (length (array-dimensions array)))

(defun array-in-bounds-p (array index)
  "Tells whether an array has an element with an index."
  (< -1 index (array-total-size array)))

(defun %combine-bits (operation a b target)
  "Stores the result in TARGET: a bit vector, T for A, or NIL for a new one."
  (let ((result (case target ((t) a) ((nil) (%make-vector :bits (length a))) (t target))))
    (unless (= (length a) (length b) (length result))
      (error "the bit vectors differ in length"))
    (dotimes (index (length a) result)
      (setf (bit result index) (logand 1 (boole operation (bit a index) (bit b index)))))))

(defun bit-not (a &optional to) "Does LOGNOT on each bit." (%combine-bits boole-c1 a a to))
(defun bit-and (a b &optional to) "Does LOGAND on each bit." (%combine-bits boole-and a b to))
(defun bit-ior (a b &optional to) "Does LOGIOR on each bit." (%combine-bits boole-ior a b to))
(defun bit-xor (a b &optional to) "Does LOGXOR on each bit." (%combine-bits boole-xor a b to))
(defun bit-eqv (a b &optional to) "Does LOGEQV on each bit." (%combine-bits boole-eqv a b to))
(defun bit-nand (a b &optional to) "Does LOGNAND on each bit." (%combine-bits boole-nand a b to))
(defun bit-nor (a b &optional to) "Does LOGNOR on each bit." (%combine-bits boole-nor a b to))
(defun bit-andc1 (a b &optional to) "Does LOGANDC1 on each bit." (%combine-bits boole-andc1 a b to))
(defun bit-andc2 (a b &optional to) "Does LOGANDC2 on each bit." (%combine-bits boole-andc2 a b to))
(defun bit-orc1 (a b &optional to) "Does LOGORC1 on each bit." (%combine-bits boole-orc1 a b to))
(defun bit-orc2 (a b &optional to) "Does LOGORC2 on each bit." (%combine-bits boole-orc2 a b to))
