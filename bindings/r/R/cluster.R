# Runs the parts of a request on a cluster.

# Gives the reply that ask_core() would have given.
spread <- function(request, cluster, progress) {
  if (!inherits(cluster, "cluster") || length(cluster) == 0) {
    refuse("cluster", "`cluster` must come from parallel::makeCluster()")
  }
  parts <- accept(ask_core(c(request, step = "split")))
  if (length(parts) == 0) {
    return(ask_core(request))
  }
  load_on(cluster)
  tasks <- lapply(parts, as_task, request = request)
  bar <- progress_bar(progress)
  on.exit(bar$clear())
  # parallel says nothing until a call ends, so a large grid goes in waves.
  per_wave <- max(4 * length(cluster), length(tasks) / 50)
  cells <- list()
  for (wave in split(tasks, ceiling(seq_along(tasks) / per_wave))) {
    answers <- parallel::clusterApplyLB(cluster, wave, answer_task)
    cells <- c(cells, Map(accept_answer, answers, wave))
    bar$draw(length(cells) / length(tasks))
  }
  ask_core(c(request, list(step = "gather", cells = unname(cells))))
}

# Nodes do not inherit the libraries that a session has added, so they are told where ours is.
load_on <- function(cluster) {
  load <- function(ours) requireNamespace("erade", lib.loc = c(ours, .libPaths()), quietly = TRUE)
  # Otherwise a node would need the package to receive the function.
  environment(load) <- baseenv()
  found <- tryCatch(
    parallel::clusterCall(cluster, load, dirname(getNamespaceInfo("erade", "path"))),
    error = function(error) {
      reason <- conditionMessage(error)
      refuse("cluster", sprintf("the cluster does not answer (%s): start a new one", reason))
    }
  )
  if (any(vapply(found, isFALSE, logical(1)))) {
    refuse("cluster", "a node of the cluster does not have erade: install it there")
  }
}

as_task <- function(part, request) {
  request[names(part)] <- part
  # Nodes are usually one to a core already.
  c(request, step = "task", if (is.null(request$threads)) list(threads = 1))
}

answer_task <- function(task) {
  list(task = task, reply = ask_core(task))
}

# After an interrupt, a cluster hands each call the answers to the one before.
accept_answer <- function(answer, task) {
  if (!is.list(answer) || !identical(answer[["task"]], task)) {
    refuse("cluster", "the cluster still holds answers to an interrupted call: start a new one")
  }
  accept(answer$reply)
}
