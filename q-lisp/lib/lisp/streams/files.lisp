;;; Opening files.

(defun open (filespec &key (direction :input) (element-type 'character) (if-exists :error)
                        (if-does-not-exist :default) (external-format :default))
  "A stream on a file, or NIL if :IF-EXISTS or :IF-DOES-NOT-EXIST asks for that."
  (let ((pathname (%merged filespec)))
    (%open (%path pathname) pathname direction if-exists if-does-not-exist
           (and (not (member element-type '(character :default))) (%element-bytes element-type))
           external-format)))

(defun %element-bytes (type)
  "How many bytes hold an element of a type, negated if it may be negative; NIL for characters."
  (cond ((equal type '(unsigned-byte 8)) 1)
        ((subtypep type 'character) nil)
        ((member type '(unsigned-byte (unsigned-byte) (unsigned-byte *)) :test #'equal) 1)
        ((member type '(signed-byte (signed-byte) (signed-byte *)) :test #'equal) -1)
        ((%least-bytes type 'unsigned-byte))
        (t (- (or (%least-bytes type 'signed-byte)
                  (error "a file's elements must be characters or integers of a bounded size, not ~s"
                         type))))))

(defun %least-bytes (type kind)
  (flet ((holds (bytes) (subtypep type (list kind (* 8 bytes)))))
    (and (holds 8192)
         (do ((bytes 1 (1+ bytes))) ((holds bytes) bytes)))))
