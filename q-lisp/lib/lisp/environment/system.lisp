;;; What the implementation can say of itself and of where it runs.

(defun lisp-implementation-type ()
  "The name of this implementation."
  "Q")

(defun short-site-name ()
  "NIL, since no site is known."
  nil)

(defun long-site-name ()
  "NIL, since no site is known."
  nil)

(defun machine-version ()
  "NIL, since the model of the processor is not known."
  nil)

(defun user-homedir-pathname (&optional host)
  "The directory that the environment variable HOME names, or NIL for a host that has a name."
  (and (member host '(nil :unspecific))
       (%native-pathname (concatenate 'string (%home) "/"))))

(defun room (&optional (detail :default))
  "Writes how much memory is in use and, for T, how many steps have been counted."
  (multiple-value-bind (bytes steps) (%usage)
    (format t "~&The heap holds ~:d bytes.~%" bytes)
    (when (eq detail t)
      (format t "~:d steps have been counted.~%" steps))
    (values)))

(defun ed (&optional subject)
  "Signals an error, since there is no editor."
  (error "there is no editor~@[ for ~s~]" subject))

(defvar %*dribble* nil
  "While there is a transcript, its stream and the standard input and output that it replaced.")

(defun dribble (&optional pathname)
  "Starts to copy standard input and output to a file, or with no argument stops."
  (when %*dribble*
    (destructuring-bind (file input output) (shiftf %*dribble* nil)
      (setq *standard-input* input *standard-output* output)
      (close file)))
  (when pathname
    (let ((file (open pathname :direction :output :if-exists :append :if-does-not-exist :create)))
      (setq %*dribble* (list file *standard-input* *standard-output*)
            *standard-input* (make-echo-stream *standard-input* file)
            *standard-output* (make-broadcast-stream file *standard-output*))))
  (values))
