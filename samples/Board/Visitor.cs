using FluentValidation;

namespace Board;

public sealed record Visitor(string Name);

public sealed class VisitorValidator : AbstractValidator<Visitor>
{
    public VisitorValidator() => RuleFor(visitor => visitor.Name).NotEmpty().MaximumLength(Limits.Name);
}
