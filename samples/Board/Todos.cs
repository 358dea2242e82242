using FluentValidation;

namespace Board;

public sealed record Todo(int Id, string Title, bool Done, bool HasNote);

public sealed record NewTodo(string Title);

public sealed record TodoReplacement(string Title, bool Done);

/// <summary>A member that is left out stays as it is.</summary>
public sealed record TodoChange(string? Title, bool? Done);

public sealed record Note(string Text);

public sealed record Stats(int Total, int Open, int Done);

public sealed class NewTodoValidator : AbstractValidator<NewTodo>
{
    public NewTodoValidator() => RuleFor(todo => todo.Title).NotEmpty().MaximumLength(Limits.Title);
}

public sealed class TodoReplacementValidator : AbstractValidator<TodoReplacement>
{
    public TodoReplacementValidator() => RuleFor(todo => todo.Title).NotEmpty().MaximumLength(Limits.Title);
}

public sealed class TodoChangeValidator : AbstractValidator<TodoChange>
{
    public TodoChangeValidator() =>
        RuleFor(change => change.Title).NotEmpty().When(change => change.Title is not null).MaximumLength(Limits.Title);
}

public sealed class NoteValidator : AbstractValidator<Note>
{
    public NoteValidator() => RuleFor(note => note.Text).NotNull().MaximumLength(Limits.Note);
}
