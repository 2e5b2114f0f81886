# Writes survey_check.csv: the standard errors that R's survey package gives for the simulated sample.
# From the tests folder:
#   python -c "from simulated_survey import *; records(one_survey()).to_csv('simulated.csv', index=False)"
#   Rscript demography/coverage/survey_check.R simulated.csv > demography/coverage/survey_check.csv
suppressMessages(library(survey))
people <- read.csv(commandArgs(TRUE)[1])
strata <- unique(people$stratum)
hit <- ifelse(is.na(people$matched), 0, people$matched)
is <- function(status) as.numeric(people$status == status)
counts <- list(a = is("non_mover"), b = is("out_mover"), c = is("in_mover"), d = is("non_mover") * hit,
               e = is("out_mover") * hit, f = is("erroneous"), g = is("missed_by_survey"), h = is("in_mover") * hit)
columns <- c()
for (i in seq_along(strata)) for (name in names(counts)) {
  columns <- c(columns, paste0(name, i))
  people[[paste0(name, i)]] <- counts[[name]] * (people$stratum == strata[i])
}
design <- svydesign(ids = ~cluster, strata = ~design_stratum, weights = ~weight, data = people, nest = TRUE)
totals <- svytotal(reformulate(columns), design)

procedures <- list(c = c("d#+c#*e#/b#", "a#+c#"), a = c("d#+e#", "a#+b#"), b = c("d#+h#", "a#+c#"),
                   unscaled = c("d#+e#", "a#+c#"))
indicators <- c(matched = "M", census = "C", survey = "S", true_population = "N", net_error = "N-C",
                net_error_rate = "(N-C)/N", omissions = "N-C+F", omission_rate = "(N-C+F)/N", match_rate = "M/S",
                erroneous_rate = "F/C", gross_error = "N-C+2*F", gross_error_rate = "(N-C+2*F)/C",
                adjustment_factor = "N/C")
cat("procedure,stratum,indicator,estimate,se\n")
for (procedure in names(procedures)) for (members in list(1, seq_along(strata))) {
  p <- procedures[[procedure]]
  terms <- c(M = p[1], S = p[2], C = "d#+e#+f#+g#", F = "f#", N = sprintf("(d#+e#+g#)*(%s)/(%s)", p[2], p[1]))
  for (indicator in names(indicators)) {
    formula <- indicators[[indicator]]
    for (term in names(terms)) {
      sum <- paste(sapply(members, function(i) gsub("#", i, terms[[term]])), collapse = "+")
      formula <- gsub(term, paste0("(", sum, ")"), formula)
    }
    result <- svycontrast(totals, str2lang(formula))
    stratum <- if (length(members) > 1) "total" else strata[members]
    cat(sprintf("%s,%s,%s,%.12g,%.12g\n", procedure, stratum, indicator, coef(result), SE(result)))
  }
}
