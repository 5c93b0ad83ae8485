;;; The files that pathnames name. A path is the system's own name for a file.

(defun %file-error (pathname control)
  (%simple-error 'file-error (list :pathname pathname) control (namestring pathname)))

(defun %physical (pathname)
  (if (%logical-pathname-p pathname) (translate-logical-pathname pathname) pathname))

(defun %path (pathname)
  "The path for a pathname that has been merged."
  (or (and (not (eq (%pathname-version pathname) :wild))
           (%plain-name (namestring (%physical pathname))))
      (%file-error pathname "~a has a wildcard, so it names no one file")))

(defun %merged (designator)
  "As MERGE-PATHNAMES, but a stream keeps the file that it was opened on."
  (if (streamp designator) (pathname designator) (merge-pathnames designator)))

(defun %with-path (function designator)
  "Calls a function with a file's path, and with the pathname that its errors are to name."
  (let ((pathname (%merged designator)))
    (funcall function (%path pathname) (if (%pathname-p designator) designator pathname))))

(defun probe-file (pathname)
  "The true name of a file, from the root and with no link in it, or NIL if there is no such file."
  (let ((path (%with-path #'%true-path pathname)))
    (and path (%native-pathname path))))

(defun truename (pathname)
  "The true name of a file, which must exist."
  (or (probe-file pathname) (%file-error (pathname pathname) "there is no file ~a")))

(defun file-author (pathname)
  "The name of the user who owns a file, or NIL if that is not known."
  (%with-path #'%file-owner pathname))

(defun file-write-date (pathname)
  "The universal time at which a file was last written."
  (+ (%with-path #'%file-time pathname) (%unix-epoch)))

(defun delete-file (pathname)
  "Deletes a file, and gives T."
  (%with-path #'%delete-file pathname)
  (when (streamp pathname)
    (%name-stream pathname (pathname pathname)))
  t)

(defun rename-file (file new-name)
  "Renames a file. Gives the new name merged with the old, and the old and new true names."
  (let* ((old (%merged file))
         (new (merge-pathnames new-name old))
         (old-truename (truename old)))
    (%rename-file (%path old) (%path new) old)
    (when (streamp file)
      (%name-stream file new (%path new)))
    (values new old-truename (truename new))))

(defun ensure-directories-exist (pathname &key verbose)
  "Makes the directories of a pathname that are missing, and also says whether there were any."
  (let* ((merged (%merged pathname))
         (directory (make-pathname :name nil :type nil :version nil :defaults (%physical merged)))
         (path (progn (%path merged) (%path directory)))
         (is-missing (not (%true-path path merged))))
    (when is-missing
      (when verbose
        (format t "~&; making the directory ~a~%" path))
      (%make-directories path merged))
    (values pathname is-missing)))

(defun directory (pathname &key)
  "The true names of the files that match a wildcard. One with no name or type matches directories."
  (let* ((wildcard (%physical (%merged pathname)))
         (levels (%pathname-directory wildcard))
         (seen (make-hash-table :test 'equal))
         (paths '()))
    (when (some (lambda (level next)
                  (and (member level '(:absolute :wild-inferiors)) (member next '(:up :back))))
                levels (cdr levels))
      (%file-error wildcard "~a goes up from where there is no way up"))
    (dolist (directory (%matching-directories (if (eq (car levels) :absolute) "/" "./") (cdr levels) wildcard))
      (dolist (path (%matching-files directory wildcard))
        (let ((true (%true-path path wildcard)))
          (when (and true (not (shiftf (gethash true seen) t)))
            (push true paths)))))
    (mapcar #'%native-pathname (sort paths #'string<))))

(defun %matching-directories (path levels wildcard)
  "The paths that levels lead to from a directory. :WILD-INFERIORS follows no link."
  (let ((level (car levels)))
    (flet ((below (name levels)
             (%matching-directories (concatenate 'string path name "/") levels wildcard)))
      (cond ((null levels) (list path))
            ((member level '(:up :back)) (below ".." (cdr levels)))
            ((not (%wild-p level)) (below (%plain-name level) (cdr levels)))
            ((eq level :wild-inferiors)
             (nconc (%matching-directories path (cdr levels) wildcard)
                    (mapcan (lambda (name) (below name levels)) (%directory-names path t wildcard))))
            (t (mapcan (lambda (name)
                         (and (%word-matches-p (%escape-wildcards name) level) (below name (cdr levels))))
                       (%directory-names path nil wildcard)))))))

(defun %matching-files (directory wildcard)
  (let ((name (%pathname-name wildcard)) (type (%pathname-type wildcard)))
    (flet ((matches (entry)
             (let ((own (%native-pathname entry)))
               (and (%word-matches-p (%pathname-name own) name)
                    (%word-matches-p (%pathname-type own) type)))))
      (mapcar (lambda (entry) (concatenate 'string directory entry))
              (if (or (%wild-p name) (%wild-p type))
                  (remove-if-not #'matches (%directory-names directory nil wildcard))
                  (list (%plain-name (file-namestring wildcard))))))))
