// Select2 gives its search box no name. Lend it the label of the field that it stands for.
django.jQuery(() => {
  for (const select of document.querySelectorAll("select.admin-autocomplete")) {
    for (const box of select.parentElement.querySelectorAll(".select2-search__field, .select2-selection")) {
      box.setAttribute("aria-label", select.labels[0].textContent);
    }
  }
});
