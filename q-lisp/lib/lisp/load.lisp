;;; Loading files and modules.

(defvar *load-truename* (%script-truename))

(defvar *load-pathname* (let ((path (%script-path))) (and path (%from-root (%native-pathname path)))))

(defun %from-root (pathname)
  "Completes a relative pathname, which would go wrong if it were made the default and merged twice."
  (let ((here (and pathname (%may-read) (not (%logical-pathname-p pathname)) (%true-path "./" nil))))
    (if here (merge-pathnames pathname (%native-pathname here) nil) pathname)))

(defun %script-truename ()
  (let ((path (and (%script-path) (%may-read) (%true-path (%script-path) nil))))
    (and path (%native-pathname path))))

(defun load (filespec &key (verbose *load-verbose*) (print *load-print*) (if-does-not-exist t)
                        (external-format :default))
  "Evaluates the forms of a file or a stream. Its changes to *PACKAGE* and *READTABLE* end with it."
  (let* ((is-open (and (streamp filespec) (open-stream-p filespec) (input-stream-p filespec)))
         (pathname (and (or (not is-open) (%stream-file filespec)) (%merged filespec)))
         (hosted (and (not is-open) (%host-source (if (stringp filespec) filespec (%path pathname)))))
         (path (and pathname (not hosted) (%loadable-path pathname))))
    (when (or is-open hosted path if-does-not-exist)
      (when verbose
        (format t "~&; loading ~a~%" (or pathname filespec)))
      (let ((source (or hosted (and (not is-open) (%file-source (or path (%path pathname)) pathname external-format))))
            (*load-pathname* (if hosted pathname (%from-root pathname)))
            (*load-truename* (let ((true (and path (%true-path path pathname))))
                               (and true (%native-pathname true)))))
        (cond (is-open (%load-stream filespec print nil))
              ((%compiled-source-p source) (%load-stream (%source-stream source) print t))
              ((and print (%lisp-source-p source)) (%load-stream (%source-stream source) t nil))
              (t (%run-source source)))
        t))))

(defun %loadable-path (pathname)
  "The path of a file. For a name with no type it may be that of the newer of source and compiled."
  (let ((path (%path pathname)))
    (cond ((%file-p path pathname) path)
          ((null (%pathname-type pathname)) (%newest-path pathname)))))

(defun %newest-path (pathname)
  (let ((newest nil))
    (dolist (type '("lisp" "lsp" "qfasl") newest)
      (let ((path (%path (make-pathname :type type :defaults pathname))))
        (when (and (%file-p path pathname)
                   (or (null newest) (> (%file-time path pathname) (%file-time newest pathname))))
          (setq newest path))))))

(defun %load-stream (stream print is-compiled)
  (let ((*package* *package*) (*readtable* *readtable*))
    (flet ((next ()
             (if is-compiled
                 (with-standard-io-syntax (read stream nil stream))
                 (read stream nil stream))))
      (do ((form (next) (next))) ((eq form stream))
        (let ((results (multiple-value-list (eval form))))
          (when print
            (format t "~&; ~{~s~^, ~}~%" results)))))))

(defun provide (name)
  "Adds the name of a module to *MODULES*."
  (pushnew (copy-seq (string name)) *modules* :test #'string=)
  t)

(defun require (name &optional pathnames)
  "Unless a module has been provided, loads the given files, or else the one of its name."
  (let ((name (string name)))
    (unless (member name *modules* :test #'string=)
      (cond ((consp pathnames) (mapc #'load pathnames))
            (pathnames (load pathnames))
            ((load (string-downcase name) :if-does-not-exist nil))
            (t (error "the module ~a has not been provided, and there is no file ~(~:*~a~).lisp" name)))
      t)))
